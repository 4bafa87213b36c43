"""results.jsonl: what became of each recording, in this run and in earlier ones."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from flowbss.cluster.record import LINE_START, Record, format_line, parse_line
from flowbss.errors import FlowbssError, InputError, warn
from flowbss.io.locks import lock_file
from flowbss.io.results import writing

LEDGER = "results.jsonl"
STATE = ".flowbss-batch"
"""A folder for the lock and for passing files, which also marks the output as a batch's."""
LOCK = "lock"


class _Contents(NamedTuple):
    records: dict[str, Record]
    unknown: dict[str, dict[str, Any]]
    """By folder, the keys that a user, another program or a later version has added."""
    lines: list[bytes]
    """As they are stored, less a last one that a crash has cut short."""


def _read(output: Path) -> _Contents:
    path, found = output / LEDGER, _Contents({}, {}, [])
    if not path.exists():
        return found
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            try:
                record, unknown = parse_line(line)
            except ValueError:
                if _cut_short(line) and (output / STATE).exists():
                    break
                if line.strip():
                    raise InputError(
                        f"{path}:{number} was not written by flowbss batch. "
                        "Remove the line, move the file, or choose another output."
                    ) from None
            else:
                found.records[record.folder] = record
                if unknown:
                    found.unknown.setdefault(record.folder, {}).update(unknown)
            found.lines.append(line)
    return found


def _cut_short(line: bytes) -> bool:
    """Whether it is the beginning of one of our lines. A power failure can leave zeros for the rest."""
    with suppress(ValueError):
        json.loads(line)
        return False
    return not line.endswith(b"\n") and LINE_START.startswith(line.rstrip(b"\0")[: len(LINE_START)])


class Ledger:
    """Lines are appended as the news comes, so that no ending loses any; the last for a folder holds."""

    def __init__(self, output: Path) -> None:
        self.output, self._path = output, output / LEDGER
        self.records, self._unknown, lines = _read(output)
        whole = sum(map(len, lines))
        # The next line must not be joined to an unfinished one.
        if self._path.exists() and self._path.stat().st_size > whole:
            with writing(output):
                os.truncate(self._path, whole)
        if lines and not lines[-1].endswith(b"\n"):
            self._append(b"\n")

    def add(self, record: Record) -> None:
        self.records[record.folder] = record
        self._append(format_line(record, {}))  # unknown keys stay in the earlier line until `tidy`

    def forget(self, record: Record) -> None:
        """A line that someone has added keys to is not ours to remove."""
        if record.folder not in self._unknown:
            del self.records[record.folder]

    def tidy(self) -> None:
        """Rewrite the file with one line for each folder. Where that cannot be done, it stays as it is."""
        try:
            stored = _read(self.output)  # again, for what others have added during the run
        except InputError as error:
            warn(str(error))
            return
        kept = {folder: stored.records[folder] for folder in stored.unknown} | self.records
        lines = [format_line(kept[folder], stored.unknown.get(folder, {})) for folder in sorted(kept)]
        if lines == stored.lines:
            return
        draft = self.output / STATE / LEDGER
        with writing(self.output):
            with draft.open("wb") as file:
                file.writelines(lines)
                file.flush()
                os.fsync(file.fileno())
            try:
                draft.replace(self._path)
            except PermissionError:  # Windows replaces no file that is open
                if len(stored.lines) > len(lines):
                    warn(
                        f"{self._path} cannot be replaced, perhaps because another program has it open. "
                        "It keeps its older lines until the next run; the last line for a folder holds."
                    )

    def _append(self, line: bytes) -> None:
        with writing(self.output):
            try:
                with self._path.open("ab") as file:
                    file.write(line)
            except PermissionError as error:
                raise FlowbssError(
                    f"Cannot write to {self._path}: {error.strerror}. Make it writable, or close the "
                    "program that has it open, and run the same command again to go on."
                ) from None


@contextmanager
def open_ledger(output: Path) -> Iterator[Ledger]:
    """For one batch at a time. An output in which nothing was recorded is left as it was found."""
    state = output / STATE
    with ExitStack() as leaving:
        with writing(output, InputError):
            if output.exists() and not output.is_dir():
                raise InputError(
                    f"{output} is a file. The output is a folder, with a folder for each recording."
                )
            _read(output)  # a stranger's file is refused before the folder is marked as ours
            made = [folder for folder in (state, *state.parents) if not folder.exists()]
            leaving.callback(_remove_if_unused, output, made)
            if not leaving.enter_context(lock_file(state / LOCK)):
                raise InputError(
                    f"Another batch is writing to {output}. Wait for it, or choose another output."
                )
        leaving.callback(_remove_passing_files, state)
        ledger = Ledger(output)
        leaving.callback(ledger.tidy)
        yield ledger


def _remove_passing_files(state: Path) -> None:
    with suppress(OSError):
        for path in state.iterdir():
            if path.name != LOCK:
                path.unlink()


def _remove_if_unused(output: Path, made: list[Path]) -> None:
    with suppress(OSError):
        for folder in [] if (output / LEDGER).exists() else made:
            folder.rmdir()
