"""Copies to listen to, of sound that has no file of its own which a browser plays."""

import base64
import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from flowbss.arrays import Audio
from flowbss.errors import InputError
from flowbss.io.compressed import CompressedWriter, obstacle
from flowbss.io.marks import is_ours

FOLDER = "report_audio"
MOST_EMBEDDED = 2_500_000  # bytes, of all copies together
_NAMES = re.compile(r"(mixture|track_\d+)\.flac")


class Copy:
    """16-bit FLAC, in a nameless file among the results, where there is room. A failure is only noted,
    since it is no reason to stop a run."""

    def __init__(self, folder: Path, rate: int, channels: int) -> None:
        self._folder, self._channels = folder, channels
        self._rate = round(rate, -1) if obstacle("flac", rate, channels) else rate
        self._writer: CompressedWriter | None = None
        self._closing = ExitStack()
        self.size = 0
        """In bytes, once it has ended. It stays 0 after a failure."""
        self._failed = False

    def write(self, audio: Audio) -> None:
        if self._failed:
            return
        try:
            if not self._writer:  # only now has a sink made the folder
                self.file = self._closing.enter_context(tempfile.TemporaryFile(dir=self._folder))  # noqa: SIM115
                self._writer = CompressedWriter(self.file, self._rate, self._channels, "pcm16", "flac")
                self._closing.callback(self._writer.abandon)
            self._writer.write(audio)
        except (OSError, RuntimeError):
            self._failed = True
            self.close()

    def end(self) -> None:
        if self._writer and not self._failed:
            with suppress(OSError, RuntimeError):
                self._writer.end()
                self.size = self.file.seek(0, os.SEEK_END)
                self.file.seek(0)

    def close(self) -> None:
        self._closing.close()


def _earlier(home: Path) -> list[Path]:
    return [path for path in home.glob("*.flac") if _NAMES.fullmatch(path.name)]


def require_free(folder: Path, inputs: Sequence[Path]) -> None:
    """Refuse if `publish` would remove anything but an earlier report's copies."""
    home = folder / FOLDER
    if os.path.lexists(home) and not os.path.isdir(home):  # noqa: PTH112 - Path.is_dir can raise
        raise InputError(f"{home} is a file, where a report keeps its sound. Move it.")
    for path in _earlier(home) if os.path.lexists(home) else []:
        if not is_ours(path) or path.resolve() in {each.resolve() for each in inputs}:
            raise InputError(f"{path} would be replaced by the report. Move it, or choose another output.")


def publish(copies: dict[str, Copy], folder: Path) -> dict[str, str]:
    """The address of each, by name. Short ones go inside the page, and long ones into a folder beside it."""
    home = folder / FOLDER
    for stale in filter(is_ours, _earlier(home)):
        stale.unlink()
    if sum(copy.size for copy in copies.values()) <= MOST_EMBEDDED:
        with suppress(OSError):  # it goes only if it is empty
            home.rmdir()
        return {
            name: f"data:audio/flac;base64,{base64.b64encode(copy.file.read()).decode()}"
            for name, copy in copies.items()
        }
    home.mkdir(exist_ok=True)
    for name, copy in copies.items():
        with (home / f"{name}.flac").open("xb") as file:
            shutil.copyfileobj(copy.file, file)
    return {name: f"{FOLDER}/{name}.flac" for name in copies}
