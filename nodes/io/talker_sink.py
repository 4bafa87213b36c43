import math
from pathlib import Path

import numpy as np

from flowbss.arrays import Array, Audio, runs
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import SampleFormat, TalkerFormat
from flowbss.engine.parameters import parameter
from flowbss.errors import FlowbssWarning, InputError, warn
from flowbss.io.destinations import Destination, require_finite
from flowbss.io.turn_files import label_text, rttm_text
from flowbss.isolation import DoubtWarning, Isolation, IsolationFiles, Turn

from ..base.frame_times import centres, even_frames
from ..base.writer import Output, SetWriter

RTTM, LABELS = "turns.rttm", "turns.txt"


class TalkerSink(SetWriter):
    """Write a file for each person, one for the noise, and who speaks when; or hand them back to Python.

    The files are source_1.wav and so on, noise.wav, turns.rttm (NIST's RTTM) and turns.txt (Audacity labels).
    They appear only once the whole run has succeeded, and replace an earlier set as a whole. A turn is a run
    of frames in which a talker is above 0, and each frame counts for the hop around its centre.
    """

    inputs = {"SOURCES": SampleFormat, "NOISE": SampleFormat, "TALKERS": TalkerFormat}
    unaligned = flowbss_awaited = frozenset({"TALKERS"})

    OUTPUT: Output | None = parameter(None, "A folder; null for the record that flowbss.isolate gives.")

    def negotiate(self, sources: SampleFormat, noise: SampleFormat, talkers: TalkerFormat) -> None:
        even_frames(talkers)
        if (sources.channels, noise.channels) != (talkers.channels, 1):
            raise InputError(
                f"A TalkerSink takes a channel for each of its {talkers.channels} talkers and one of noise, "
                f"but SOURCES has {sources.channels} and NOISE has {noise.channels}."
            )
        if self.OUTPUT and (self.OUTPUT.target == Path("-") or not isinstance(self.OUTPUT.target, Path)):
            raise ParameterError(
                "OUTPUT", "should be a folder: people, noise and turns cannot share a stream"
            )
        self._rate, self._talkers, self._pickups = sources.rate, talkers, sources.heard_at
        self.aim(talkers.channels + 1, 1)

    def files(self, path: Path) -> Destination:
        return self.file_set(path, "source", self._talkers.channels, self._rate, 1, ["noise"], [RTTM, LABELS])

    def open(self) -> None:
        super().open()
        self._runs: list[list[list[int]]] = [[] for _ in range(self._talkers.channels)]
        """For each talker, the first frame of each turn and the one after its last."""
        self._frames = self._samples = 0

    def process(self, sources: Audio, noise: Audio, talkers: Array) -> None:
        audio = np.concatenate([sources, noise])
        require_finite(audio)
        if audio.size:
            self._destination.write(audio[:, None])
        for kept, shares in zip(self._runs, talkers, strict=True):
            found = (runs(shares > 0) + self._frames).tolist()
            if kept and found and kept[-1][1] == found[0][0]:
                kept[-1][1] = found.pop(0)[1]
            kept += found
        self._frames += talkers.shape[1]
        self._samples += audio.shape[1]

    def _timed_turns(self) -> list[Turn]:
        """To the millisecond, as the files have them."""
        last = math.floor(1000 * self._samples / self._rate) / 1000
        turns = [
            Turn(source, start, end)
            for source, kept in enumerate(self._runs, 1)
            for start, end in centres(self._talkers, np.array(kept) - 0.5).round(3).clip(0, last).tolist()
            if end > start
        ]
        return sorted(turns, key=lambda turn: (turn.start, turn.source))

    def flush(self) -> None:
        self._turns = self._timed_turns()
        if self._files:
            rttm = rttm_text(self._turns, self.flowbss_recording)
            self._files.write_texts({RTTM: rttm, LABELS: label_text(self._turns)})
        super().flush()

    def finish(self) -> Isolation | IsolationFiles:
        people, doubts = self._talkers.channels, tuple(map(str, self._talkers.doubts))
        for doubt in doubts:
            warn(doubt, DoubtWarning if self._files else FlowbssWarning)
        result = self._destination.finish(range(people + 1))
        microphones = tuple(each.name if each.own else None for each in self._pickups) or (None,) * people
        if self._files:
            return IsolationFiles(result, people, self._turns, doubts, microphones)
        return Isolation(result[:people], result[people], tuple(self._turns), doubts, microphones)
