"""Interleaved little-endian PCM on standard input and output."""

import os
import select
import sys

import numpy as np

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError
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
        self._encoding, self._bytes, self._stopped = encoding, b"", False

    def _next(self, count: int) -> Audio:
        width, pipe = WIDTHS[self._encoding], sys.stdin.fileno()
        while len(self._bytes) < width * self.channels and not self._stopped:
            if os.name != "posix" or select.select([pipe], [], [], 0.1)[0]:
                data = os.read(pipe, count * width * self.channels)
                self._bytes, self._stopped = self._bytes + data, self._stopped or not data
        if not self._position and self._bytes.startswith(b"RIFF"):
            raise InputError("Standard input starts like a WAV file, but should be raw PCM: arecord -t raw.")
        whole = len(self._bytes) - len(self._bytes) % (width * self.channels)
        data, self._bytes = self._bytes[:whole], self._bytes[whole:]
        words = np.pad(np.frombuffer(data, np.uint8).reshape(-1, width), ((0, 0), (4 - width, 0)))
        samples = words.view("<f4") if self._encoding == "float32" else words.view("<i4") / 2**31
        return samples.reshape(-1, self.channels).T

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
