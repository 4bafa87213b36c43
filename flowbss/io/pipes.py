"""Interleaved little-endian PCM on standard input and output."""

import os
import select
import sys
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError
from flowbss.io.pcm import Pcm
from flowbss.io.readers import Reader
from flowbss.io.spool import no_room_for_copy, temporary_file
from flowbss.io.wav import WIDTHS, Encoding, encode


class PipeReader(Reader):
    pace = "pipe"

    def __init__(self, rate: int | None, channels: int | None, encoding: Encoding) -> None:
        if not rate or not channels:
            raise InputError(
                "Raw PCM does not say its rate and channels. Give --rate and --channels, "
                "or AudioSource's SAMPLING_RATE and CHANNEL_COUNT."
            )
        super().__init__("standard input", rate, channels, 0)
        self._pcm = Pcm(channels, "float" if encoding == "float32" else "signed", WIDTHS[encoding])
        self._bytes, self._stopped = b"", False

    def _next(self, count: int) -> Audio:
        stride, pipe = self._pcm.stride, sys.stdin.fileno()
        while len(self._bytes) < stride and not self._stopped:
            if os.name != "posix" or select.select([pipe], [], [], 0.1)[0]:
                data = os.read(pipe, count * stride - len(self._bytes))
                self._bytes, self._stopped = self._bytes + data, self._stopped or not data
        if not self._position and self._bytes.startswith((b"RIFF", b"RF64")):
            raise InputError(
                "Standard input starts like a WAV file, but should be raw PCM: arecord -t raw.\n"
                "For a finished recording, give no rate or channels: flowbss separate - -o DIR."
            )
        block = self._pcm.decode(self._bytes)
        self._bytes = self._bytes[block.shape[1] * stride :]
        return block

    def stop(self) -> None:
        self._stopped = True


class KeptPipeReader(Reader):
    """Keeps what a pipe gives in a temporary file. Once rewound, it reads that file."""

    def __init__(self, pipe: PipeReader) -> None:
        super().__init__(pipe.name, pipe.rate, pipe.channels, 0)
        self._pipe, self._rewound = pipe, False
        self._pcm, self._closing = Pcm(pipe.channels, "float", 4), ExitStack()

    @cached_property
    def _copy(self) -> Path:
        return temporary_file(self._closing)

    def _next(self, count: int) -> Audio:
        if self._rewound:
            with self._copy.open("rb") as file:
                file.seek(self._position * self._pcm.stride)
                return self._pcm.decode(file.read(count * self._pcm.stride))
        if (block := self._pipe.read(count)) is None:
            return self._pcm.decode(b"")
        try:
            with self._copy.open("ab") as file:
                file.write(encode(block, "float32"))
        except OSError as error:
            raise no_room_for_copy(self.name, self._copy, error) from None
        self.length += block.shape[1]
        return block

    def rewind(self) -> None:
        super().rewind()
        self._rewound = True

    def close(self) -> None:
        self._closing.close()


def write_pipe(audio: Audio, encoding: Encoding) -> None:
    """Unbuffered, so that nothing waits here."""
    data = memoryview(encode(audio, encoding))
    try:
        while data:
            data = data[os.write(sys.stdout.fileno(), data) :]
    except OSError as error:
        raise FlowbssError(f"Cannot write to standard output: {error.strerror}.") from None
