"""What passed each link of a graph in its last run: an excerpt, to see and to hear."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from flowbss.arrays import Array, Audio
from flowbss.directions.hark.sources import AZIMUTH
from flowbss.engine import formats
from flowbss.engine.scheduler import Scheduler
from flowbss.engine.stage import Stage
from flowbss.io.wav import WavWriter
from flowbss.report.pictures import RANGE
from flowbss.report.spectrogram import ROWS
from flowbss.studio.folder import PRIVATE, within

STREAMS = PRIVATE / "streams"
SECONDS = 20.0
MOST_CHANNELS = 8
MOST_COLUMNS = 600
BRIGHTEST = 0.15  # the share of the largest sample that speech has, at most, in one row of a spectrogram


class Stream(BaseModel):
    id: int
    about: str
    channels: int
    """Of the link. Only the first `kept` can be heard."""
    kept: int = 0
    top: float = 0
    peak: float = 0
    rows: str = ""
    """For what is no sound, what its picture shows."""
    start: float
    seconds: float = 0


def sound_of(stream: int, channel: int) -> Path:
    return within(STREAMS / f"{stream}_{channel}.wav")


def levels_of(stream: int) -> Path:
    return within(STREAMS / f"{stream}.npy")


def clear_streams() -> None:
    shutil.rmtree(within(STREAMS), ignore_errors=True)


def _azimuth_rows(azimuths: Array) -> Array:
    """From (talker, frame) degrees to (row, frame), with a mark at each."""
    away = (np.linspace(0, 360, ROWS)[:, None, None] - np.nan_to_num(azimuths) + 180) % 360 - 180
    return ((np.abs(away) < 5) & np.isfinite(azimuths)).any(axis=1).astype(np.float32)


def _rows(format: formats.Format, block: Array) -> tuple[Array, str]:
    """(row, item) values from 0 up, and what the rows are."""
    if isinstance(format, formats.TalkerFormat):
        return block[::-1], "A row for each talker, from the top. Bright is speaking."
    if isinstance(format, formats.DirectionFormat | formats.SourceFormat):
        azimuths = block[:, AZIMUTH if isinstance(format, formats.SourceFormat) else 0]
        return _azimuth_rows(azimuths), "Azimuths, from 0° at the bottom to 360° at the top."
    if isinstance(format, formats.VoteFormat):
        return block.sum(axis=0), "The votes for each azimuth that is searched, the first at the bottom."
    if isinstance(format, formats.ComponentFormat):
        return block.sum(axis=1)[::-1], "A row for each component, from the top."
    if isinstance(format, formats.FilterFormat):
        return np.abs(block[0, 0]), "The taps of the first filter, the first at the bottom."
    return np.abs(
        block[0].reshape(-1, block.shape[-1])
    ), "The first channel, with its lowest bin at the bottom."


class _Tap:
    """Keeps the items from `start` on, for SECONDS. A full disk costs the excerpt, and not the run."""

    def __init__(self, id: int, format: formats.Format, start: float) -> None:
        about = str(format) if isinstance(format, formats.SampleFormat | formats.Framed) else format.kind
        self.stream = Stream(id=id, about=about, channels=format.channels, start=start)
        self._format, self._position = format, 0

    def see(self, packet: Array) -> None:
        with suppress(OSError):
            self._see(packet)

    def _see(self, packet: Array) -> None:
        raise NotImplementedError

    def _wanted(self, block: Array, per_second: float) -> Array:
        first, last = (
            round((self.stream.start + each) * per_second) - self._position for each in (0, SECONDS)
        )
        self._position += block.shape[-1]
        return block[..., max(0, first) : max(0, last)]

    def end(self) -> None:
        """Write what is held."""


class _SoundTap(_Tap):
    def __init__(self, id: int, format: formats.Format, start: float) -> None:
        super().__init__(id, format, start)
        self.stream.kept, self.stream.top = min(format.channels, MOST_CHANNELS), format.rate / 2
        self._writers: list[WavWriter] = []
        self._synthesiser: Any = None
        if isinstance(format, formats.Framed):
            self._synthesiser = format.transform.synthesiser(self.stream.kept)

    def _see(self, packet: Array) -> None:
        if self._position < (self.stream.start + SECONDS) * self._format.rate:
            audio = packet[: self.stream.kept]
            audio = self._synthesiser.push(audio) if self._synthesiser else audio
            if audio is not None and (audio := self._wanted(audio, self._format.rate)).size:
                self._write(np.nan_to_num(audio))

    def _write(self, audio: Audio) -> None:
        """A large graph has more channels than a process may keep open files."""
        for channel, samples in enumerate(audio):
            known = channel < len(self._writers)
            with sound_of(self.stream.id, channel).open("r+b" if known else "wb") as file:
                if known:
                    self._writers[channel].resume(file)
                else:
                    self._writers.append(WavWriter(file, self._format.rate, 1, "float32"))
                self._writers[channel].write(samples[None])
                self._writers[channel].end()
        self.stream.seconds = self._writers[0].samples / self._format.rate
        self.stream.peak = max(self.stream.peak, float(np.abs(audio).max()))


class _PictureTap(_Tap):
    def __init__(self, id: int, format: formats.Format, start: float) -> None:
        super().__init__(id, format, start)
        self._columns: list[Array] = []
        self._items = 0

    def _see(self, packet: Array) -> None:
        block = self._wanted(packet, self._format.rate / self._format.hop)
        stride = max(1, self._format.items(SECONDS) // MOST_COLUMNS)
        if (columns := block[..., -self._items % stride :: stride]).size:
            rows, self.stream.rows = _rows(self._format, columns)
            self._columns.append(np.nan_to_num(rows[:: max(1, len(rows) // ROWS)]).astype(np.float32))
        self._items += block.shape[-1]

    def end(self) -> None:
        if not self._columns:
            return
        values = np.concatenate(self._columns, axis=1).clip(0)
        values /= max(values.max(), 1e-30)
        plain = isinstance(self._format, formats.TalkerFormat | formats.VoteFormat)
        with suppress(OSError):
            np.save(
                levels_of(self.stream.id), RANGE * (values - 1) if plain else 10 * np.log10(values + 1e-30)
            )
            self.stream.seconds = self._format.seconds(self._items)


def _is_sound(format: formats.Format) -> bool:
    spectra = (
        isinstance(format, formats.SpectrumFormat | formats.SteeredFormat) and format.transform.invertible
    )
    return format.channels > 0 and (spectra or isinstance(format, formats.SampleFormat))


class Taps:
    """Listens at every linked output. Of an output that runs in several passes, the last counts."""

    def __init__(self, scheduler: Scheduler, start: float) -> None:
        clear_streams()
        within(STREAMS).mkdir(parents=True, exist_ok=True)
        self._start = start
        self._taps: dict[str, _Tap] = {}
        scheduler.before_surveys.append(self._listen)
        scheduler.before_rendering.append(self._listen)

    def _listen(self, stages: list[Stage]) -> None:
        for outlet in (outlet for stage in stages for outlet in stage.outlets if outlet.queues):
            earlier = self._taps.get(outlet.name)
            kind = _SoundTap if _is_sound(outlet.format) else _PictureTap
            tap = kind(earlier.stream.id if earlier else len(self._taps), outlet.format, self._start)
            outlet.queues[0].watchers.append(tap.see)
            self._taps[outlet.name] = tap

    def streams(self) -> dict[str, Stream]:
        """By their outputs' full names. Call it once, after the run."""
        for tap in self._taps.values():
            tap.end()
        return {name: tap.stream for name, tap in self._taps.items()}
