from functools import partial
from pathlib import Path

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import DirectionFormat, SampleFormat, TalkerFormat
from flowbss.engine.parameters import parameter
from flowbss.errors import FlowbssWarning, InputError, inform, warn
from flowbss.io.destinations import SAVE_EVERY, Destination, Inbox, require_finite
from flowbss.io.direction_files import read_csv
from flowbss.io.results import Take
from flowbss.isolation import Direction, DoubtWarning, Isolation, IsolationFiles

from ..base.direction_sampler import RECORD_STEP, DirectionSampler, records, require_matching, tell_blind_spot
from ..base.talker_log import DIRECTIONS, LABELS, RTTM, TalkerLog
from ..base.writer import Output, SetWriter


class TalkerSink(SetWriter):
    """Write a file for each person, one for the noise, and who speaks when; or hand them back to Python.

    The files are source_1.wav and so on, noise.wav, turns.rttm (NIST's RTTM), turns.txt (Audacity labels)
    and, with DIRECTIONS, directions.csv. They appear only once the whole run has succeeded, and replace an
    earlier set as a whole. Those of a device or a pipe are kept up to date all along, and replace nothing. A
    turn is a run of frames in which a talker is above 0, and each frame counts for the hop around its centre.
    Where people are found as they speak, each gets a file at their first turn, with silence before it.
    """

    inputs = {
        "SOURCES": SampleFormat,
        "NOISE": SampleFormat,
        "TALKERS": TalkerFormat,
        "DIRECTIONS": DirectionFormat,
    }
    optional = frozenset({"DIRECTIONS"})
    unaligned = flowbss_awaited = frozenset({"TALKERS", "DIRECTIONS"})

    OUTPUT: Output | None = parameter(
        None,
        "A folder; null for the record that flowbss.isolate gives. Where people are found as they speak, "
        "`-` is raw PCM on standard output, with a channel for each possible person.",
    )

    _unsaved = 0
    """The samples since the texts were last saved."""

    def negotiate(
        self,
        sources: SampleFormat,
        noise: SampleFormat,
        talkers: TalkerFormat,
        directions: DirectionFormat | None = None,
    ) -> None:
        require_matching(talkers, directions)
        if (sources.channels, noise.channels) != (talkers.channels, 1):
            raise InputError(
                f"A TalkerSink takes a channel for each of its {talkers.channels} talkers and one of noise, "
                f"but SOURCES has {sources.channels} and NOISE has {noise.channels}."
            )
        target = self.OUTPUT and self.OUTPUT.target
        if target == Path("-") and not talkers.open_ended:
            raise ParameterError(
                "OUTPUT", "should be a folder: people, noise and turns cannot share a stream"
            )
        self.require_playable(talkers.channels)
        tell_blind_spot(self, directions)
        self._streamed = target == Path("-") or callable(target)
        self._inbox = target if isinstance(target, Inbox) else None
        self._rate, self._pickups = sources.rate, sources.heard_at
        self._talkers, self._directions = talkers, directions
        self._people = 0 if talkers.open_ended else talkers.channels
        self.aim(self._people + 1, 1)

    def files(self, path: Path) -> Destination:
        rows, texts = self._talkers.channels, [RTTM, LABELS, *[DIRECTIONS] * bool(self._directions)]
        return self.file_set(path, "source", rows, self._rate, 1, ["noise"], texts, rows - self._people)

    def open(self) -> None:
        super().open()
        self._sampler = self._directions and DirectionSampler(self._talkers, self._directions, RECORD_STEP)
        self._log = TalkerLog(self._talkers, self._files, self.flowbss_recording)
        self._samples = 0
        self._save()
        if self.flowbss_prints:
            inform(f"The output has {self._talkers.channels} channels, one for each person who may speak.")

    def process(self, sources: Audio, noise: Audio, talkers: Array, directions: Array | None = None) -> None:
        require_finite(sources)
        require_finite(noise)
        if self._people < len(sources):
            # By the sound too, which may come before the talkers that describe it.
            heard = sources.any(axis=1) | (talkers > 0).any(axis=1)
            self._people = max([self._people, *(np.flatnonzero(heard) + 1).tolist()])
        found = []
        if self._sampler and directions is not None:
            found = records(self._sampler.push(talkers, directions, self.duration))
        self.play(sources)
        if self._streamed:
            self._hand_on(sources, talkers, found)
        else:
            self._log.add(talkers, found)
            self._keep(np.concatenate([sources[: self._people], noise]))

    def _hand_on(self, sources: Audio, talkers: Array, directions: list[Direction]) -> None:
        if sources.size:
            self._destination.write(sources[:, None])
        if self._inbox:
            self._inbox.directions += directions
            if talkers.size:
                self._inbox.speaking = tuple((np.flatnonzero(talkers[:, -1] > 0) + 1).tolist())

    def _keep(self, audio: Audio) -> None:
        self._destination.write(audio[:, None])
        self._samples += audio.shape[1]
        self._unsaved += audio.shape[1]
        if self._files and self._unsaved >= SAVE_EVERY * self._rate:
            self._save()

    def _save(self) -> None:
        self._unsaved = 0
        self._log.save(self._samples / self._rate)

    def flush(self) -> None:
        self._save()
        super().flush()

    def finish(self) -> Isolation | IsolationFiles | None:
        people, doubts = self._people, tuple(map(str, self._talkers.doubts))
        for doubt in doubts:
            warn(doubt, DoubtWarning if self._files else FlowbssWarning)
        if self._streamed:
            return None
        result, log = self._destination.finish(range(people + 1)), self._log
        if not people:
            inform("Nobody was heard to speak, so all of the sound counts as noise.")
        own = [each.name if each.own else None for each in self._pickups[:people]]
        about = tuple(log.turns), doubts, tuple(own) or (None,) * people
        if not self._files:
            blind_spot = self._directions.blind_spot if self._directions else ""
            return Isolation(result[:people], result[people], *about, tuple(log.directions), blind_spot)
        if not self._directions:
            return IsolationFiles(result, people, *about)
        table = self._files.folder.absolute() / DIRECTIONS
        return IsolationFiles(result, people, *about, log.azimuth_counts[:people], partial(read_csv, table))

    def close(self) -> None:
        try:
            if isinstance(self._files, Take) and self._unsaved:
                self._save()
        finally:
            super().close()
