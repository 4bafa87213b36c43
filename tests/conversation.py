"""A graph that isolates people who each have a channel to themselves, so that every answer is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from mixtures import RATE, noise

from flowbss.doubts import Doubt
from flowbss.engine.formats import SpectrumFormat, TalkerFormat
from flowbss.engine.node import Survey
from flowbss.engine.parameters import parameter

GRAPH = Path(__file__).with_suffix(".yaml")
TURNS = [(1, 0.0, 0.5), (2, 0.4, 1.0), (1, 1.2, 1.5), (3, 1.7, 2.0)]
DOUBT = "source_1 and source_3 may be one person. If so, give --sources 2."


def conversation(people=3):
    """Two seconds on four channels. Person k is alone on channel k."""
    audio = np.zeros((4, 2 * RATE), np.float32)
    for source, start, end in TURNS:
        span = slice(round(start * RATE), round(end * RATE))
        audio[source - 1, span] = 0.2 * (source <= people) * noise(2 * RATE, seed=source)[span]
    return audio


class Count:
    @staticmethod
    def parse(value):
        return None if value == "auto" else int(value)


class ChannelTalkers(Survey):
    """Takes each of the first channels that holds sound for a person."""

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"SPECTRA": SpectrumFormat, "TALKERS": TalkerFormat}

    SOURCES: Count = parameter("auto", "How many people there are.")
    people = 1

    def negotiate(self, given):
        talkers = TalkerFormat(given.rate, self.people, given.origin, given.transform)
        doubt = Doubt("{0} and {1} may be one person. If so, give --sources 2.", (0, 2))
        return given.with_channels(self.people), replace(talkers, doubts=(doubt,) * (self.people > 2))

    def begin_survey(self):
        self.heard = False

    def survey(self, spectra):
        self.heard |= spectra.any(axis=(1, 2))

    def conclude(self):
        self.people = self.SOURCES or int(self.heard.sum())

    def process(self, spectra):
        return spectra[: self.people], 0.5 * spectra[: self.people].any(axis=1)
