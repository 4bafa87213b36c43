"""Running the ffmpeg program on one file, and telling a fault of the file from a failure of ffmpeg."""

import os
import struct
import subprocess
import tempfile
import wave
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError
from flowbss.io.decoder import BLOCK
from flowbss.io.ffmpeg_exit import Exit
from flowbss.io.pcm import Pcm

# Only formats that hold their own sound. A playlist would have ffmpeg open other files, or the network.
CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dts,dv,eac3,flac,flv,"
    "matroska,mov,mp3,mpeg,mpegts,mxf,ogg,tta,w64,wav,wv"
)
LONGEST_JUMP = 3600  # seconds; ffmpeg hides a longer one in a transport stream, and by default one of 10 s
MOST_LOG = 1 << 20  # bytes
_CAUSES = {
    "matches no streams": "has no sound track.",
    "moov atom not found": "is cut short before its index, so none of it can be read. Copy it again.",
}
_NOT_AUDIO = "is not audio that flowbss or ffmpeg can read. If it plays elsewhere, save it there as WAV."
_AU_HEADER = struct.Struct(">4xI8xII")  # its own size, the rate, the channels
_AU_MAGIC = b".snd"


class _Run:
    def __init__(self, process: "subprocess.Popen[bytes]", log: IO[bytes]) -> None:
        assert process.stdout
        self._process, self._log, self.output = process, log, process.stdout

    def wait(self) -> Exit:
        status = self._process.wait()
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - MOST_LOG))  # the cause comes last
        return Exit(status, self._log.read().decode(errors="replace").strip())


class Ffmpeg:
    """Sound tracks are counted from 1. A fault of the file is an InputError, one of ffmpeg a FlowbssError."""

    def __init__(self, program: str, path: Path, name: str) -> None:
        self._program, self._path, self.name = program, path, name

    def description(self) -> str:
        """What ffmpeg prints about the file and its streams."""
        with self._running(self._path, ["-f", "ffmetadata", "pipe:1"], "info") as run:
            run.output.read()
            ending = run.wait()
        if ending.status:
            self.format(1)  # if the file is at fault, this says how
            raise self.failure(ending.description, ending.quotation)
        return ending.log

    def format(self, track: int) -> tuple[int, int]:
        """The rate and the channels."""
        with self._running(self._path, _decoding(track)) as run:
            return self._read_header(run)

    def blocks(self, track: int) -> Generator[Audio]:
        """One sample after another, whatever their time stamps."""
        with self._running(self._path, _decoding(track)) as run:
            pcm = Pcm(self._read_header(run)[1], "float", 4, ">")
            while data := run.output.read(BLOCK * pcm.stride):
                yield pcm.decode(data)
            self._wait(run)

    def write(self, outputs: Sequence[str]) -> Exit:
        """Run with these output options and files. Any status or log that it gives is the file's fault."""
        with self._running(self._path, outputs) as run:
            run.output.read()
            return self._wait(run)

    def failure(self, what: str, quotation: str = "") -> FlowbssError:
        return FlowbssError(
            f"{self.name} was not read, because ffmpeg ({self._program}) {what}.{quotation}\n"
            "The file may be fine. Try again; if ffmpeg fails again, reinstall it or convert the file to WAV."
        )

    @contextmanager
    def _running(self, path: Path, outputs: Sequence[str], level: str = "error") -> Iterator[_Run]:
        # ffmpeg reads options, protocols and patterns into a name, so it is given the open file instead.
        source = "/dev/stdin" if os.name == "posix" else path.resolve()
        command = [
            *(self._program, "-nostdin", "-hide_banner", "-loglevel", level, "-threads", "1"),
            *("-protocol_whitelist", "file", "-format_whitelist", CONTAINERS),
            *("-dts_delta_threshold", str(LONGEST_JUMP), "-i", f"file:{source}", *outputs),
        ]
        plain = os.environ | {"AV_LOG_FORCE_NOCOLOR": "1"}
        with path.open("rb") as file, ExitStack() as stack:
            try:
                log = stack.enter_context(tempfile.TemporaryFile())  # a pipe could fill
                process = stack.enter_context(
                    subprocess.Popen(command, stdin=file, stdout=subprocess.PIPE, stderr=log, env=plain)
                )
            except OSError as error:
                raise self.failure(f"could not be started ({error.strerror})") from None
            stack.callback(process.kill)
            yield _Run(process, log)

    def _read_header(self, run: _Run) -> tuple[int, int]:
        header = run.output.read(_AU_HEADER.size)
        if len(header) < _AU_HEADER.size:
            ending = self._wait(run)
            if not ending.status:
                raise self.failure("gave no sound", ending.quotation)
            causes = (cause for words, cause in _CAUSES.items() if words in ending.log)
            raise InputError(f"{self.name} {next(causes, _NOT_AUDIO + ending.quotation)}")
        if not header.startswith(_AU_MAGIC):
            raise self.failure(f"wrote {header!r} in place of sound")
        size, rate, channels = _AU_HEADER.unpack(header)
        run.output.read(size - len(header))
        return rate, channels

    def _wait(self, run: _Run) -> Exit:
        """Returns only if ffmpeg succeeded, or if the file is at fault."""
        ending = run.wait()
        if ending.status and (ending.is_own_failure or not self._decodes_a_good_file()):
            raise self.failure(ending.description, ending.quotation)
        return ending

    def _decodes_a_good_file(self) -> bool:
        """A broken installation exits with the same status as a working one that is given a bad file."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "silence.wav")
            with wave.open(str(path), "wb") as file:
                file.setparams((1, 2, 8000, 0, "NONE", ""))
                file.writeframes(bytes(1600))
            with self._running(path, _decoding(1)) as run:
                return run.output.read().startswith(_AU_MAGIC) and not run.wait().status


def _decoding(track: int) -> list[str]:
    return [
        *("-map", f"0:a:{track - 1}", "-map_metadata", "-1"),
        *("-filter:a", "asetpts=N/SR/TB"),  # or it complains of uneven time stamps, as if of damage
        *("-codec:a", "pcm_f32be", "-f", "au", "pipe:1"),
    ]
