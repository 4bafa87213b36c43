"""Interleaved little-endian PCM on standard input, named pipes and standard output."""

import os
import select
import sys
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError, warn
from flowbss.io.pcm import Pcm
from flowbss.io.raw import RawFormat
from flowbss.io.raw_encodings import ENOUGH, ROW, misfit, sounding
from flowbss.io.readers import Reader
from flowbss.io.signatures import has_signature
from flowbss.io.spool import Pipe, no_room_for_copy, temporary_file
from flowbss.io.wav import Encoding, encode


class PipeReader(Reader):
    """`start` is what has been taken from the pipe already."""

    pace = "pipe"

    def __init__(self, pipe: Pipe, format: RawFormat, start: bytes = b"") -> None:
        super().__init__(pipe.name, format.rate, format.channels, 0)
        self._pipe, self._pcm, self._encoding = pipe, format.pcm, format.encoding
        self._bytes, self._stopped = start, False
        self._unjudged: bytes | None = start

    def _next(self, count: int) -> Audio:
        stride, file = self._pcm.stride, self._pipe.file
        while len(self._bytes) < stride and not self._stopped:
            if os.name != "posix" or select.select([file], [], [], 0.1)[0]:
                with self._pipe.plain_errors():
                    data = os.read(file.fileno(), count * stride - len(self._bytes))
                self._bytes, self._stopped = self._bytes + data, self._stopped or not data
                self._judge(data)
        if not self._position and has_signature(self._bytes):
            kind = "a WAV" if self._bytes.startswith((b"RIFF", b"RF64")) else "an audio"
            raise InputError(
                f"Standard input starts like {kind} file, but should be raw PCM: arecord -t raw.\n"
                "For a finished recording, give no rate or channels: flowbss separate - -o DIR."
            )
        block = self._pcm.decode(self._bytes[: count * stride])
        self._bytes = self._bytes[block.shape[1] * stride :]
        return block

    def _judge(self, data: bytes) -> None:
        """Warn if the first sound looks like another encoding. No `data` means that the pipe has ended."""
        if self._unjudged is None:
            return
        held = self._unjudged + data
        self._unjudged = sounding(held).tobytes() + held[len(held) // ROW * ROW :]
        if len(self._unjudged) >= ENOUGH or not data:
            if flaw := misfit(self._unjudged, self._encoding):
                warn(f"{self.name} {flaw}")
            self._unjudged = None

    def stop(self) -> None:
        self._stopped = True

    def close(self) -> None:
        self._pipe.close()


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
        self._pipe.used = self.used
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
        self._pipe.close()
        self._closing.close()


def write_pipe(audio: Audio, encoding: Encoding) -> None:
    """Unbuffered, so that nothing waits here."""
    data = memoryview(encode(audio, encoding))
    try:
        while data:
            data = data[os.write(sys.stdout.fileno(), data) :]
    except OSError as error:
        raise FlowbssError(f"Cannot write to standard output: {error.strerror}.") from None
