"""Decoding through libsndfile, and noticing the damage that it passes over."""

import os
import re
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import soundfile

from flowbss.arrays import Audio
from flowbss.io.decoder import BLOCK, Decoder, Extent
from flowbss.io.signatures import id3_size

UNKNOWN_LENGTH = (1 << 63) - 1
MOST_UNREAD = 4096  # bytes at the end of a file, for tags and padding
_STREAMS = ("FLAC", "OGG", "MP3")
_PLAIN = re.compile(r"(WAV|WAVEX|RF64|W64|AIFF|CAF) (PCM_\w+|FLOAT|DOUBLE)")
_LOGGED_SIZE = re.compile(r"^ *(?:data|SSND|Data Size|riff) *: (\d+) \(should be (\d+)\)", re.MULTILINE)
_muting = threading.RLock()


@contextmanager
def _muted() -> Iterator[None]:
    """libmpg123 prints to standard error, and libsndfile has no way to tell it not to.

    Other threads are muted too, so this should last for one call.
    """
    with _muting, ExitStack() as stack:
        if sys.__stderr__:  # otherwise the descriptor may be any file's
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                kept = os.dup(2)
                stack.callback(os.close, kept)
                stack.callback(os.dup2, kept, 2)
                os.dup2(nowhere.fileno(), 2)
        yield


class SoundFileDecoder(Decoder):
    """Raises soundfile.LibsndfileError for a file that libsndfile does not know.

    An MP3 may start at an `offset` of so many bytes.
    """

    def __init__(self, path: Path, offset: int = 0) -> None:
        self._path, self._offset = path, offset
        with self._opened() as (file, _):
            self.rate, self.channels = file.samplerate, file.channels
            self._stated, self._format, self._log = file.frames, file.format, file.extra_info
            self._plain = bool(_PLAIN.fullmatch(f"{file.format} {file.subtype}"))

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, int]]:
        # By descriptor, so that the content alone decides the format. A Python file would do that too, but
        # is read through callbacks, which swallow Ctrl-C.
        with self._path.open("rb", buffering=0) as raw:
            raw.seek(self._offset)
            with _muted():
                file = soundfile.SoundFile(os.dup(raw.fileno()))
            with file:
                file.seekable = lambda: False  # or soundfile seeks around each read, which garbles MP3
                yield file, raw.fileno()

    def _decoded(self, file: Any) -> Iterator[Audio]:
        left = file.frames  # asked for more, the FLAC decoder takes a closing tag for damage
        kind = "float64" if file.subtype == "DOUBLE" else "float32"
        quiet = _muted if file.subtype.startswith("MPEG") else nullcontext
        while left > 0:
            with quiet():
                block = file.read(min(left, BLOCK), kind, always_2d=True)
            if not len(block):
                return
            left -= len(block)
            yield block.T

    def blocks(self) -> Generator[Audio]:
        with self._opened() as (file, _), suppress(soundfile.LibsndfileError):
            yield from self._decoded(file)

    def measure(self) -> Extent:
        cut = "lacks an end-of-stream" in self._log or any(
            int(stated) > int(found) + 1 for stated, found in _LOGGED_SIZE.findall(self._log)
        )
        if self._plain:  # libsndfile has held the length to the file's size
            return self._cut_short(self._stated) if cut else Extent(self._stated)
        length, promised = 0, self._promised()
        with self._opened() as (file, descriptor):
            try:
                for block in self._decoded(file):
                    length += block.shape[1]
            except soundfile.LibsndfileError:
                return self._cut_short(length, promised)
            unread = os.fstat(descriptor).st_size - os.lseek(descriptor, 0, os.SEEK_CUR)
        if cut or length < promised:
            # An Ogg file may have gaps in its time stamps, which libsndfile closes up.
            return self._cut_short(length, promised)._replace(stops_early=self._format == "OGG" and not cut)
        # Sound is left in files that were joined end to end, and in an MP3 whose length was guessed too low.
        return Extent(length, stops_early=self._format in _STREAMS and unread > MOST_UNREAD)

    def _promised(self) -> int:
        """The length, if the file states it and libsndfile has not merely guessed it; otherwise 0."""
        stated = (
            _mp3_states_length(self._path, self._offset)
            if self._format == "MP3"
            else self._format in _STREAMS
        )
        return self._stated if stated and self._stated != UNKNOWN_LENGTH else 0


def _mp3_states_length(path: Path, offset: int) -> bool:
    """It does in a first frame that is marked Xing or Info, after any ID3 tag."""
    with path.open("rb") as file:
        file.seek(offset)
        file.seek(offset + id3_size(file.read(10)))
        return bool(re.search(rb"Xing|Info", file.read(64)))
