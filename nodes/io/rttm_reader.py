import math
import re
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.doubts import source_name
from flowbss.engine.formats import SpectrumFormat, TalkerFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import REQUIRED, parameter
from flowbss.errors import InputError, inform, warn
from flowbss.io.turn_files import Segment, read_rttm, recording_id
from flowbss.limits import MOST_SOURCES
from flowbss.separation.conversation.presence import crowded

from ..base.frame_times import centres, even_frames

STAND_IN_TALKERS = 2
MOST_OVERRUN = 0.5  # seconds past the end that a turn may run without a warning
MOST_LISTED = 5
STEP, LONGEST_JUDGED = 0.1, 24 * 3600.0  # seconds, for judging whether the speakers take turns


@dataclass(frozen=True)
class Rttm:
    """A file of turns. It is read once for all the passes of a run, so it can be a pipe."""

    path: Path

    @classmethod
    def parse(cls, value: Any) -> Self:
        if not isinstance(value, str | PathLike):
            raise ValueError("should be an RTTM file")
        return cls(Path(value))

    @cached_property
    def segments(self) -> list[Segment]:
        return read_rttm(self.path)


def _listed(names: list[str]) -> str:
    return ", ".join(names[:MOST_LISTED]) + ", …" * (len(names) > MOST_LISTED)


class RttmReader(Node):
    """Read who speaks when from an RTTM file, such as another diariser writes.

    INPUT gives only the frames. A talker is 1 in the frames whose centres lie within their turns, and 0 in
    the others. The speakers become source_1, source_2 and so on in the order in which they first speak.
    """

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": TalkerFormat}

    FILE: Rttm = parameter(REQUIRED, "The turns, in NIST's RTTM.")
    RECORDING: str | None = parameter(
        None, "Whose turns to take, if the file has several recordings' ids; null goes by the input's name."
    )

    def negotiate(self, given: SpectrumFormat) -> TalkerFormat:
        even_frames(given)
        self._given = given
        if not self.flowbss_recording:
            return TalkerFormat(given.rate, STAND_IN_TALKERS, given.origin, given.transform)
        self.files_read = [self.FILE.path]
        self._segments = sorted(self._of_this_recording(), key=lambda each: each.start)
        self._speakers = self._speakers_heard()
        talkers = len(self._speakers)
        return TalkerFormat(given.rate, talkers, given.origin, given.transform, crowded=self._crowded())

    def _crowded(self) -> bool:
        end = min(self.expected_duration or LONGEST_JUDGED, max(each.end for each in self._segments))
        turns = np.zeros((len(self._speakers), math.ceil(end / STEP)), bool)
        for each in self._segments:
            if each.speaker in self._speakers:
                start, stop = (round(min(time, end) / STEP) for time in (each.start, each.end))
                turns[self._speakers.index(each.speaker), start:stop] = True
        return crowded(turns, STEP)

    def _of_this_recording(self) -> list[Segment]:
        ids = list(dict.fromkeys(each.recording for each in self.FILE.segments))
        name = recording_id(self.flowbss_recording).casefold()
        if self.RECORDING is not None:
            found = [each for each in ids if each == self.RECORDING]
        elif len(ids) == 1:
            found = ids
        else:
            found = [each for each in ids if recording_id(each).casefold() == name]
            # Corpora name each microphone's file after the recording, as in ES2004a.Array1-01.wav.
            found = found or [each for each in ids if re.match(rf"{re.escape(each.casefold())}[._-]", name)]
        if len(found) != 1:
            raise InputError(
                f"{self.FILE.path} has turns of {_listed(ids)}, and none is clearly "
                f"{self.RECORDING or self.flowbss_recording}. Choose one with --set RttmReader.RECORDING=ID."
            )
        return [each for each in self.FILE.segments if each.recording == found[0]]

    def _speakers_heard(self) -> list[str]:
        end, first = self.expected_duration or math.inf, self._segments[0]
        speakers = list(dict.fromkeys(each.speaker for each in self._segments if each.start < end))
        if not speakers:
            raise InputError(
                f"{self.FILE.path}:{first.line}: the first turn starts at {first.start:g} s, but "
                f"{self._given.origin} lasts {end:.1f} s. Give this recording's turns, in seconds."
            )
        if len(speakers) > MOST_SOURCES:
            extra = next(each for each in self._segments if each.speaker == speakers[MOST_SOURCES])
            raise InputError(
                f"{self.FILE.path}:{extra.line}: {extra.speaker} is speaker {MOST_SOURCES + 1} of "
                f"{len(speakers)}, and flowbss takes {MOST_SOURCES} at most. "
                "Give each person one name, or cut the recording into parts."
            )
        return speakers

    def open(self) -> None:
        names = (f"{name} is {source_name(row)}" for row, name in enumerate(self._speakers))
        inform(f"{self.FILE.path}: {', '.join(names)}.")
        end = self.expected_duration or math.inf
        if late := [each for each in self._segments if each.start >= end or each.end > end + MOST_OVERRUN]:
            absent = [*dict.fromkeys(each.speaker for each in late if each.speaker not in self._speakers)]
            others = f", and so {'do' if late[2:] else 'does'} {len(late) - 1} more" if late[1:] else ""
            warn(
                f"{self.FILE.path}:{late[0].line}: this turn runs past the recording's end at {end:.1f} s"
                f"{others}. What lies beyond is left out{f', with all of {_listed(absent)}' * bool(absent)}. "
                "Check that the turns are this recording's."
            )
        heard = [each for each in self._segments if each.start < end]
        self._rows = [self._speakers.index(each.speaker) for each in heard]
        self._spans = self._frames(np.array([(each.start, each.end) for each in heard]), end)
        self._position = 0

    def _frames(self, times: Array, end: float) -> Array:
        """(turn, 2): each turn's first frame, and the one after its last."""
        given = self._given
        places = (times - centres(given, np.zeros(1))) / given.seconds(1)
        spans = np.ceil(places.round(6))
        brief = spans[:, 0] == spans[:, 1]  # it holds no centre, and gets the nearest
        spans[brief] = places[brief].mean(axis=1, keepdims=True).round() + np.arange(2)
        # Frames whose centres lie outside the recording still hold its first and last samples.
        spans[times[:, 0] <= 0, 0] = 0
        spans[times[:, 1] >= end - 1e-3, 1] = np.inf
        return spans

    def process(self, spectra: Spectra) -> Array:
        talkers = np.zeros((len(self._speakers), spectra.shape[-1]), np.float32)
        spans = (self._spans - self._position).clip(0, talkers.shape[1]).astype(int)
        for turn in np.flatnonzero(spans[:, 0] < spans[:, 1]):
            talkers[self._rows[turn], slice(*spans[turn])] = 1
        self._position += talkers.shape[1]
        return talkers
