"""Rendered conversations, and their scores.

Beside mix.wav and ref.wav, each scene has truth.json, whose `talkers` each have `turns`: pairs of seconds.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scenes
import soundfile
from scipy.linalg import solve_toeplitz
from scipy.ndimage import maximum_filter1d
from scipy.optimize import linear_sum_assignment
from scipy.signal import fftconvolve

from flowbss.isolation import Isolation
from flowbss.metrics.si_sdr import si_sdr

SETS = "dialogue", "table", "meeting", "office"
HARD_SETS = "sway", "noisy", "robot", "alone", "hall", "walk"
TAPS, PIECE = 512, 10  # SDR allows a filter of so many taps, fitted anew after so many seconds
TICK = 0.01  # seconds; turns are compared on this grid
COLLAR, ECHO = 0.25, 0.5  # seconds around a boundary that DER leaves out, and around a turn that `quiet` does
QUIETEST = 60.0
FEW = 3  # scenes of a set, for the comparisons that are slow


class Score(NamedTuple):
    sdr_gain: float
    si_sdr_gain: float
    quiet: float
    der: float
    counted: bool


@dataclass
class Conversation:
    mixture: np.ndarray
    references: np.ndarray
    rate: int
    turns: list[list[tuple[float, float]]]
    own_microphones: bool = False
    """Talker k's reference is at channel k, and not at the first."""

    @property
    def microphones(self) -> np.ndarray:
        """What each talker's gain is measured against."""
        return self.mixture[np.arange(self.sources) * self.own_microphones]

    @property
    def sources(self) -> int:
        return len(self.references)

    def matched(self, sources: np.ndarray) -> np.ndarray:
        """Each talker's best output. One who has none is left with the microphone."""
        table = [[self._sdr(reference, source) for source in sources] for reference in self.references]
        talkers, outputs = linear_sum_assignment(table, maximize=True)
        found = self.microphones
        found[talkers] = sources[outputs]
        return found

    def sdr_gain(self, sources: np.ndarray) -> float:
        pairs = zip(self.references, self.matched(sources), self.microphones, strict=True)
        return np.mean([self._sdr(clean, own) - self._sdr(clean, raw) for clean, own, raw in pairs])

    def si_sdr_gain(self, sources: np.ndarray) -> float:
        after, before = (si_sdr(self.references, each) for each in (self.matched(sources), self.microphones))
        return np.diag(after - before).mean()

    def score(self, result: Isolation) -> Score:
        said = [
            [turn[1:] for turn in result.turns if turn.source == k + 1] for k in range(len(result.sources))
        ]
        truth = self._speaking(self.turns)
        return Score(
            self.sdr_gain(result.sources),
            self.si_sdr_gain(result.sources),
            _quiet(self.matched(result.sources), truth),
            _diarisation_error(truth, self._speaking(said)),
            len(result.sources) == self.sources,
        )

    def _sdr(self, reference: np.ndarray, estimate: np.ndarray) -> float:
        """BSS Eval's SDR, with the energies of all pieces summed, so that a silent piece does no harm."""
        cuts, estimate = range(PIECE * self.rate, len(reference), PIECE * self.rate), estimate.astype(float)
        loading = np.eye(1, TAPS)[0] * 1e-6 * (reference @ reference) / TAPS
        target = 1e-12
        for clean, own in zip(np.split(reference, cuts), np.split(estimate, cuts), strict=True):
            auto, cross = (fftconvolve(each, clean[::-1])[len(clean) - 1 :][:TAPS] for each in (clean, own))
            target += cross @ solve_toeplitz(auto + loading, cross)
        return 10 * np.log10(target / (abs(estimate @ estimate - target) + 1e-12))

    def _speaking(self, turns: list[list[tuple[float, float]]]) -> np.ndarray:
        """(talker, tick)."""
        speaking = np.zeros((len(turns), round(self.mixture.shape[1] / self.rate / TICK)), bool)
        for row, own in zip(speaking, turns, strict=True):
            for start, end in own:
                row[round(start / TICK) : round(end / TICK)] = True
        return speaking


def _widened(marks: np.ndarray, seconds: float) -> np.ndarray:
    return maximum_filter1d(marks, 2 * round(seconds / TICK) + 1)


def _quiet(found: np.ndarray, truth: np.ndarray) -> float:
    """How far a talker's file falls while only others speak, in dB."""
    powers = np.square(found).reshape(*truth.shape, -1).mean(axis=2)
    resting = truth.any(axis=0) & ~_widened(truth, ECHO)
    ratios = [
        power[own].mean() / (power[rest].mean() + 1e-30)
        for power, own, rest in zip(powers, truth, resting, strict=True)
        if rest.any()
    ]
    return np.minimum(10 * np.log10(ratios), QUIETEST).mean()


def _diarisation_error(truth: np.ndarray, said: np.ndarray) -> float:
    """The talking time that is missed, invented or confused, in per cent. Overlaps count."""
    scored = ~_widened(np.diff(truth, prepend=False).any(axis=0), COLLAR)
    truth, said = truth[:, scored].astype(int), said[:, scored].astype(int)
    shared = truth @ said.T
    correct = shared[linear_sum_assignment(shared, maximize=True)].sum()
    return 100 * (np.maximum(truth.sum(axis=0), said.sum(axis=0)).sum() - correct) / truth.sum()


def load(folder: Path, name: str, most: int | None = None, early: bool = False) -> Iterator[Conversation]:
    """With `early`, the references are those of early.wav, which have only the first 50 ms of the echo."""
    for path in sorted((folder / name).iterdir())[:most]:
        scene, truth = scenes.read(path), json.loads((path / "truth.json").read_text())
        references = soundfile.read(path / "early.wav", always_2d=True)[0].T if early else scene.references
        turns = [each["turns"] for each in truth["talkers"]]
        yield Conversation(scene.mixture, references, scene.rate, turns, truth.get("own_microphones", False))
