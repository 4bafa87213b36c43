"""Decoding through the ffmpeg program: M4A, video, and whatever else libsndfile does not know."""

import os
import struct
import subprocess
import tempfile
import wave
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError
from flowbss.io.decoder import BLOCK, Decoder, Extent
from flowbss.io.ffmpeg_exit import Exit
from flowbss.io.pcm import Pcm

# Only formats that hold their own sound. A playlist would have ffmpeg open other files, or the network.
CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dts,dv,eac3,flac,flv,"
    "matroska,mov,mp3,mpeg,mpegts,mxf,ogg,tta,w64,wav,wv"
)
_CAUSES = {
    "matches no streams": "has no sound track.",
    "moov atom not found": "is cut short before its index, so none of it can be read. Copy it again.",
}
_NOT_AUDIO = "is not audio that flowbss or ffmpeg can read. If it plays elsewhere, save it there as WAV."
_AU_HEADER = struct.Struct(">4xI8xII")  # its own size, the rate, the channels
_AU_MAGIC = b".snd"


class FfmpegDecoder(Decoder):
    """The first sound track, at its own rate and with its own channels.

    A fault of the file is an InputError or a flaw in the Extent. A failure of ffmpeg is a FlowbssError.
    """

    def __init__(self, program: str, path: Path, name: str) -> None:
        self._program, self._path, self._name = program, path, name
        with self._running(path) as run:
            self._read_header(run)

    def measure(self) -> Extent:
        with self._running(self._path) as run:
            self._read_header(run)
            length = sum(map(len, iter(lambda: run.output.read(1 << 16), b""))) // (4 * self.channels)
            ending = self._wait(run)
        return self._cut_short(length) if ending.status or ending.log else Extent(length)

    def blocks(self) -> Generator[Audio]:
        pcm = Pcm(self.channels, "float", 4, ">")
        with self._running(self._path) as run:
            self._read_header(run)
            while data := run.output.read(BLOCK * pcm.stride):
                yield pcm.decode(data)
            self._wait(run)

    @contextmanager
    def _running(self, path: Path) -> Iterator["_Run"]:
        with path.open("rb") as file, ExitStack() as stack:
            try:
                log = stack.enter_context(tempfile.TemporaryFile())  # a pipe could fill
                process = stack.enter_context(
                    subprocess.Popen(
                        _command(self._program, path), stdin=file, stdout=subprocess.PIPE, stderr=log
                    )
                )
            except OSError as error:
                raise self._failure(f"could not be started ({error.strerror})") from None
            stack.callback(process.kill)
            yield _Run(process, log)

    def _read_header(self, run: "_Run") -> None:
        header = run.output.read(_AU_HEADER.size)
        if len(header) < _AU_HEADER.size:
            ending = self._wait(run)
            if not ending.status:
                raise self._failure("gave no sound", ending.quotation)
            causes = (cause for words, cause in _CAUSES.items() if words in ending.log)
            raise InputError(f"{self._name} {next(causes, _NOT_AUDIO + ending.quotation)}")
        if not header.startswith(_AU_MAGIC):
            raise self._failure(f"wrote {header!r} in place of sound")
        size, self.rate, self.channels = _AU_HEADER.unpack(header)
        run.output.read(size - len(header))

    def _wait(self, run: "_Run") -> Exit:
        """Returns only if ffmpeg succeeded, or if the file is at fault."""
        ending = run.wait()
        if ending.status and (ending.is_own_failure or not self._decodes_a_good_file()):
            raise self._failure(ending.description, ending.quotation)
        return ending

    def _decodes_a_good_file(self) -> bool:
        """A broken installation exits with the same status as a working one that is given a bad file."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "silence.wav")
            with wave.open(str(path), "wb") as file:
                file.setparams((1, 2, 8000, 0, "NONE", ""))
                file.writeframes(bytes(1600))
            with self._running(path) as run:
                return run.output.read().startswith(_AU_MAGIC) and not run.wait().status

    def _failure(self, what: str, quotation: str = "") -> FlowbssError:
        return FlowbssError(
            f"{self._name} was not read, because ffmpeg ({self._program}) {what}.{quotation}\n"
            "The file may be fine. Try again; if ffmpeg fails again, reinstall it or convert the file to WAV."
        )


class _Run:
    def __init__(self, process: "subprocess.Popen[bytes]", log: IO[bytes]) -> None:
        assert process.stdout
        self._process, self._log, self.output = process, log, process.stdout

    def wait(self) -> Exit:
        status = self._process.wait()
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - (1 << 16)))  # the cause comes last
        return Exit(status, self._log.read().decode(errors="replace").strip())


def _command(program: str, path: Path) -> list[str]:
    # ffmpeg reads options, protocols and patterns into a name, so it is given the open file instead.
    source = "/dev/stdin" if os.name == "posix" else path.resolve()
    return [
        *(program, "-nostdin", "-loglevel", "error", "-threads", "1"),
        *("-protocol_whitelist", "file", "-format_whitelist", CONTAINERS),
        *("-i", f"file:{source}", "-map", "0:a:0", "-map_metadata", "-1"),
        *("-filter:a", "asetpts=N/SR/TB"),  # or it complains of uneven time stamps, as if of damage
        *("-codec:a", "pcm_f32be", "-f", "au", "pipe:1"),
    ]
