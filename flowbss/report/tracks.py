"""The things that a report lets one see and hear: the mixture, and each source."""

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import numpy as np

from flowbss.arrays import Array, Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Survey
from flowbss.engine.scheduler import PACKET
from flowbss.engine.stage import Stage
from flowbss.io.readers import FileReader
from flowbss.report.copies import Copy
from flowbss.report.sightings import Sightings, displays
from flowbss.report.spectrogram import ROWS, Spectrogram

PLAYED_BY_BROWSERS = {".flac", ".mp3", ".ogg", ".opus", ".wav"}
HIGHEST_SHOWN = 24_000  # hertz
MOST_COLUMNS = 8192
MOST_PIXELS = 4_000_000  # of all spectrograms together; each takes a byte of the page at worst


@dataclass
class Track:
    name: str
    detail: str
    channels: slice
    spectrogram: Spectrogram
    copy: Copy | None
    address: str = ""
    """Where the page finds its sound."""
    turns: Array | None = None
    """(turn, 2): the starts and ends that the run wrote, in seconds, if it wrote any file of turns."""
    azimuths: Array | None = None
    """(row, 2): the times and azimuths of its rows in directions.csv, if the run wrote that."""
    is_noise: bool = False
    path: Path | None = None
    """The result that it was read from."""
    peak: float = 0

    def hear(self, audio: Audio) -> None:
        self.spectrogram.push(audio[self.channels])
        self.peak = max(self.peak, float(np.abs(audio[self.channels]).max(initial=0)))
        if self.copy:
            self.copy.write(audio[self.channels])

    def end(self) -> None:
        self.spectrogram.end()
        if self.copy:
            self.copy.end()


def _width(writer: Stage) -> int:
    return writer.queues[0].format.width


def _of_type(name: str, stages: Sequence[Stage]) -> list[Stage]:
    return [stage for stage in stages if type(stage.node).__name__ == name]


def _screened(stages: Sequence[Stage], source: Stage) -> Stage:
    """The last node that may leave out or replace channels of this source's recording, or else the source."""
    recording = source.outlets[0].format
    for stage in _of_type("ChannelCheck", stages) + _of_type("MicrophoneCheck", stages):
        if stage.outlets[0].queues and (stage.node.latency() or isinstance(stage.node, Survey)):
            given = stage.outlets[0].format
            if given.layout and (given.origin, given.rate) == (recording.origin, recording.rate):
                return stage
    return source


class Tracks:
    """They share a frequency axis, and the room in the page."""

    def __init__(self, folder: Path, stages: Sequence[Stage], writers: Sequence[Stage]) -> None:
        self._folder = folder
        self.all: list[Track] = []
        self.mixture: Track | None = None
        self.sightings = next(map(Sightings, displays(stages)), None)
        formats = [stage.queues[0].format for stage in writers]
        inputs = [stage for stage in stages if not stage.queues and stage.outlets and stage.outlets[0].queues]
        heard = next((each for each in inputs if isinstance(each.outlets[0].format, SampleFormat)), None)
        self.recording = (heard.outlets[0].format if heard else None) or formats[0]
        self.top = min(HIGHEST_SHOWN, max(each.rate for each in [self.recording, *formats]) / 2)
        sounds = [queue.format for stage in writers for queue in stage.queues if queue.aligned]
        count = 1 + sum(each.channels // each.width for each in sounds)
        self.columns = max(2, min(MOST_COLUMNS, MOST_PIXELS // (ROWS * count)))
        if heard:
            screened = _screened(stages, heard)
            self.mixture = self._mixture(screened, stages, stereo=max(map(_width, writers), default=1) > 1)
            self.mixture.detail += ", or a live one in its place" * (
                screened in _of_type("ChannelCheck", stages)
            )
            screened.outlets[0].queues[0].watchers.append(self.mixture.hear)

    def _mixture(self, source: Stage, stages: Sequence[Stage], stereo: bool) -> Track:
        """What the sources add up to. It is taken as it streams by, since a pipe cannot be read again."""
        given = source.outlets[0].format
        numbers, rows = given.known_layout.numbers, given.known_layout.as_given()
        chosen = [stage.node for stage in _of_type("ReferenceChannel", stages)]
        first = rows[min(getattr(chosen[0], "CHANNEL", 1), len(rows)) - 1] if chosen and not stereo else 0
        channels = slice(first, min(given.channels, first + 1 + stereo))
        shown = numbers[channels]
        detail = f"channel{'s' * (len(shown) > 1)} {' and '.join(map(str, shown))}"
        return self._add("Mixture", detail, given.rate, channels, copied=True)

    def _add(self, name: str, detail: str, rate: int, channels: slice, copied: bool) -> Track:
        count = channels.stop - channels.start
        copy = Copy(self._folder, rate, count) if copied else None
        self.all.append(Track(name, detail, channels, Spectrogram(rate, count, self.top, self.columns), copy))
        return self.all[-1]

    def read(self, path: Path, writer: Stage, start: int = 0) -> None:
        """Add a track for each source in a result that begins at this sample of the recording.

        Raises InputError if that is not audio.
        """
        name = Path(os.path.relpath(path, self._folder)).as_posix()
        width, before = _width(writer), len(self.all)
        with closing(FileReader([path])) as reader:
            alone = reader.channels <= width
            linked = (
                alone and not start and reader.channels <= 2 and path.suffix.lower() in PLAYED_BY_BROWSERS
            )
            for first in range(0, reader.channels, width):
                channels = slice(first, min(reader.channels, first + min(2, width)))
                part = "" if alone else f", {'channel' if width == 1 else 'source'} {first // width + 1}"
                detail = {1: "", 2: "stereo"}.get(width, f"2 of {width} channels")
                track = self._add(name + part, detail, reader.rate, channels, copied=not linked)
                track.address = quote(os.fsencode(name)) if linked else ""
                track.path = path
            lead = (
                np.zeros((reader.channels, min(PACKET, rest)), np.float32)
                for rest in range(start, 0, -PACKET)
            )
            while (block := next(lead, None)) is not None or (block := reader.read(PACKET)) is not None:
                for track in self.all[before:]:
                    track.hear(block)

    def close(self) -> None:
        for track in self.all:
            if track.copy:
                track.copy.close()
