"""Interleaved little-endian PCM on standard input and output."""

import os
import select
import sys

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError
from flowbss.io.pcm import Pcm
from flowbss.io.readers import Reader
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


def write_pipe(audio: Audio, encoding: Encoding) -> None:
    """Unbuffered, so that nothing waits here."""
    data = memoryview(encode(audio, encoding))
    try:
        while data:
            data = data[os.write(sys.stdout.fileno(), data) :]
    except OSError as error:
        raise FlowbssError(f"Cannot write to standard output: {error.strerror}.") from None
