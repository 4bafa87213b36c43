"""The sum of some lanes, as a WAV file that is worked out only where it is read.

The browser then plays one sound, so lanes cannot drift apart, and a seek costs the same in any length.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from flowbss.arrays import Audio
from flowbss.errors import InputError
from flowbss.io import wav
from flowbss.studio.folder import existing_file

BLOCK = 1 << 15  # samples
HEADROOM = 0.9
MOST_GAIN = 100


@contextmanager
def sound_file(path: Path) -> Iterator[Any]:
    try:
        with (
            existing_file(path).open("rb") as file,
            soundfile.SoundFile(file.fileno(), closefd=False) as sound,
        ):
            yield sound
    except soundfile.SoundFileError:
        raise InputError(f"{path} is no longer a sound file that can be read.") from None


def excerpt(sound: Any, start: int, count: int) -> Audio:
    """(channel, sample), with silence wherever the file has nothing."""
    audio = np.zeros((count, sound.channels), np.float32)
    if start < sound.frames and start + count > 0:
        sound.seek(max(0, start))
        sound.read(out=audio[max(0, -start) :])
    return np.nan_to_num(audio.T, copy=False)


def listening_gain(peak: float) -> float:
    """One for all lanes, so that their levels compare. It makes a quiet recording audible."""
    return min(MOST_GAIN, HEADROOM / max(peak, 1e-9))


class Mix:
    """With no files, it is silence of so many `seconds`."""

    def __init__(self, paths: Sequence[Path], encoding: wav.Encoding, gain: float, seconds: float) -> None:
        self._paths, self._encoding, self._gain = paths, encoding, gain
        with ExitStack() as closing:
            sounds = [closing.enter_context(sound_file(path)) for path in paths]
            rate = sounds[0].samplerate if sounds else 8000
            if any(sound.samplerate != rate for sound in sounds):
                raise InputError("These lanes differ in their sample rates. Hear them one at a time.")
            self._channels = max((sound.channels for sound in sounds), default=1)
        samples = round(seconds * rate)
        self._header = wav.header(rate, self._channels, encoding, samples)
        self._stride = self._channels * wav.WIDTHS[encoding]
        self.size = len(self._header) + samples * self._stride

    def read(self, start: int, end: int) -> Generator[bytes]:
        """The file's bytes from `start` up to `end`, in pieces."""
        yield self._header[start:end]
        start, end = max(0, start - len(self._header)), end - len(self._header)
        with ExitStack() as closing:
            sounds = [closing.enter_context(sound_file(path)) for path in self._paths]
            for first in range(start // self._stride, -(-end // self._stride), BLOCK):
                total = np.zeros((self._channels, BLOCK), np.float32)
                for sound in sounds:
                    total += excerpt(sound, first, BLOCK)
                offset = first * self._stride
                yield wav.encode(self._gain * total, self._encoding)[max(0, start - offset) : end - offset]
