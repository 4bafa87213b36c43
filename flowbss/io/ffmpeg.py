"""Decoding through the ffmpeg program: M4A, video, and whatever else libsndfile does not know."""

import os
import struct
import subprocess
import tempfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from flowbss.arrays import Audio
from flowbss.errors import InputError
from flowbss.io.decoder import BLOCK, Decoder, Extent
from flowbss.io.pcm import Pcm

# Only formats that hold their own sound. A playlist would have ffmpeg open other files, or the network.
CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dts,dv,eac3,flac,flv,"
    "matroska,mov,mp3,mpeg,mpegts,mxf,ogg,tta,w64,wav,wv"
)
_CAUSES = {
    b"matches no streams": "has no sound track.",
    b"moov atom not found": "is cut short before its index, so none of it can be read. Copy it again.",
}
_AU_HEADER = struct.Struct(">4xI8xII")  # its own size, the rate, the channels


class FfmpegDecoder(Decoder):
    """The first sound track, at its own rate and with its own channels."""

    def __init__(self, program: str, path: Path, name: str) -> None:
        self._path, self._name = path, name
        # ffmpeg reads options, protocols and patterns into a name, so it is given the open file instead.
        source = "/dev/stdin" if os.name == "posix" else path.resolve()
        self._command = [
            *(program, "-nostdin", "-loglevel", "error", "-threads", "1"),
            *("-protocol_whitelist", "file", "-format_whitelist", CONTAINERS),
            *("-i", f"file:{source}", "-map", "0:a:0", "-map_metadata", "-1"),
            *("-filter:a", "asetpts=N/SR/TB"),  # or it complains of uneven time stamps, as if of damage
            *("-codec:a", "pcm_f32be", "-f", "au", "pipe:1"),
        ]
        with self._running():
            pass

    @contextmanager
    def _running(self) -> Iterator[tuple["subprocess.Popen[bytes]", IO[bytes], IO[bytes]]]:
        """Gives the process, its samples and its complaints. These go to a file, since a pipe could fill."""
        with (
            self._path.open("rb") as file,
            tempfile.TemporaryFile() as log,
            subprocess.Popen(self._command, stdin=file, stdout=subprocess.PIPE, stderr=log) as process,
        ):
            try:
                assert process.stdout
                header = process.stdout.read(_AU_HEADER.size)
                if len(header) < _AU_HEADER.size:
                    raise InputError(f"{self._name} {_cause(log)}")
                size, self.rate, self.channels = _AU_HEADER.unpack(header)
                process.stdout.read(size - len(header))
                yield process, process.stdout, log
            finally:
                process.kill()

    def measure(self) -> Extent:
        with self._running() as (process, samples, log):
            length = sum(map(len, iter(lambda: samples.read(1 << 16), b""))) // (4 * self.channels)
            return self._cut_short(length) if process.wait() or _complaints(log) else Extent(length)

    def blocks(self) -> Generator[Audio]:
        pcm = Pcm(self.channels, "float", 4, ">")
        with self._running() as (_, samples, _):
            while data := samples.read(BLOCK * pcm.stride):
                yield pcm.decode(data)


def _complaints(log: IO[bytes]) -> bytes:
    log.seek(0)
    return log.read(1 << 16)


def _cause(log: IO[bytes]) -> str:
    said = _complaints(log)
    usual = "is not audio that flowbss or ffmpeg can read. If it plays elsewhere, save it there as WAV."
    return next((cause for words, cause in _CAUSES.items() if words in said), usual)
