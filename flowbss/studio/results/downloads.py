"""A result's files under the names that the user gave the people."""

import re
import zipfile
from collections.abc import Generator
from pathlib import Path

from flowbss.io.turn_files import recording_id
from flowbss.studio.folder import existing_file
from flowbss.studio.results.record import Result
from flowbss.studio.uploads import safe_name

PIECE = 1 << 20  # bytes


def download_names(result: Result) -> dict[str, str]:
    """For each file. No two are alike, whatever the people are called."""
    people = {lane.file: safe_name(lane.name) for lane in result.lanes if lane.role == "person"}
    names: dict[str, str] = {}
    for file in sorted(result.files, key=lambda file: bool(people.get(file))):
        path = Path(file)
        stem = people.get(file) or path.stem
        while (stem + path.suffix).casefold() in map(str.casefold, names.values()):
            stem += f"_{path.stem}"
        names[file] = stem + path.suffix
    return {file: names[file] for file in result.files}


def _with_names(path: Path, names: dict[str, str]) -> bytes:
    """A file of turns, in which each person has the name of their file."""
    stems = {
        Path(file).stem: Path(name).stem for file, name in names.items() if Path(file).parent == path.parent
    }
    spelled = recording_id if path.suffix == ".rttm" else str
    speaker = r"(?<=<NA> )source_\d+|(?<=\t)source_\d+"
    text = path.read_text(encoding="utf-8", errors="replace")
    return re.sub(speaker, lambda match: spelled(stems.get(match[0], match[0])), text).encode()


class _Outbox:
    """A file that is emptied as it is written."""

    def __init__(self) -> None:
        self._data = bytearray()

    def write(self, data: bytes, /) -> int:
        self._data += data
        return len(data)

    def flush(self) -> None:
        """It holds nothing back."""

    close = flush

    def take(self) -> bytes:
        data, self._data = bytes(self._data), bytearray()
        return data


def archive(result: Result) -> Generator[bytes]:
    """A ZIP file in pieces. Raises InputError at once if a file is missing."""
    names = download_names(result)
    paths = {existing_file(file): name for file, name in names.items()}

    def pieces() -> Generator[bytes]:
        outbox = _Outbox()
        with zipfile.ZipFile(outbox, "w") as zipped:
            for path, name in paths.items():
                entry = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
                if path.name in ("turns.rttm", "turns.txt"):
                    zipped.writestr(entry, _with_names(path, names))
                    continue
                with path.open("rb") as file, zipped.open(entry, "w") as member:
                    while data := file.read(PIECE):
                        member.write(data)
                        yield outbox.take()
        yield outbox.take()

    return pieces()
