"""One audio file, read through libsndfile, with its failures put into plain words."""

import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from flowbss.arrays import Audio
from flowbss.errors import FlowbssWarning, InputError


class SoundFileReader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._closing = ExitStack()
        self._file: Any = None
        self._position = 0
        self._broken = False
        with self._closing:
            file = self._open()
            self.rate: int = file.samplerate
            self.channels: int = file.channels
            self.length: int = file.frames

    def _open(self) -> Any:
        import soundfile

        try:
            # Opened here, so that the system names the fault and the content alone decides the format.
            raw = self._closing.enter_context(self.path.open("rb", buffering=0))
            if not self.path.stat().st_size:
                raise InputError(f"{self.path} is empty.")
            file = self._closing.enter_context(soundfile.SoundFile(raw.fileno(), closefd=False))
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}.") from None
        except soundfile.LibsndfileError:
            raise InputError(
                f"{self.path} is not audio that flowbss can read. Convert it to WAV or FLAC."
            ) from None
        file.seekable = lambda: False  # or soundfile seeks around each read, which garbles MP3
        return file

    def read(self, count: int) -> Audio:
        """Fewer than `count` samples only at the end."""
        import soundfile

        self._file = self._open() if self._file is None else self._file
        block = np.empty((0, self.channels), np.float32)
        try:
            block = block if self._broken else self._file.read(count, "float32", always_2d=True)
        except soundfile.LibsndfileError:
            self._broken = True
            message = (
                f"{self.path} is damaged after {self._position / self.rate:.1f} s; the rest is left out."
            )
            warnings.warn(message, FlowbssWarning, stacklevel=2)
        self._position += len(block)
        return block.T

    def close(self) -> None:
        self._closing.close()
