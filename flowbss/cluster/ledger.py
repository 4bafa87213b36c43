"""results.jsonl: what became of each recording, in this run and in earlier ones."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from flowbss.errors import InputError
from flowbss.io.locks import try_lock
from flowbss.io.results import writing

LEDGER = "results.jsonl"
STATE = ".flowbss-batch"
"""A folder for the lock and for passing files, which also marks the output as a batch's."""


class Record(BaseModel):
    input: str
    folder: str
    status: Literal["done", "failed", "unfinished"] = "unfinished"
    results: list[str] = []
    warnings: list[str] = []
    notes: list[str] = []
    error: str | None = None
    duration: float = 0
    elapsed: float = 0
    bytes: int = 0
    input_digest: str = ""
    graph_digest: str = ""

    def line(self) -> str:
        return json.dumps(dict(self)) + "\n"  # pydantic's own JSON refuses a file name that is no text

    def failed(self, error: object) -> "Record":
        return self.model_copy(update={"status": "failed", "error": str(error)})


class Ledger:
    """Lines are appended as the news comes, so that no ending loses any; the last for a folder holds."""

    def __init__(self, output: Path) -> None:
        self.output, self._path = output, output / LEDGER
        self.records = {record.folder: record for record in self._read()}

    def _read(self) -> Iterator[Record]:
        if not self._path.exists():
            return
        with self._path.open("rb") as lines:
            for number, line in enumerate(lines, 1):
                try:
                    yield Record.model_validate(json.loads(line))
                except ValueError:
                    cut_short = not line.endswith(b"\n") and (self.output / STATE).exists()
                    if line.strip() and not cut_short:
                        raise InputError(
                            f"{self._path}:{number} was not written by flowbss batch. "
                            "Remove the line, move the file, or choose another output."
                        ) from None

    def add(self, record: Record) -> None:
        self.records[record.folder] = record
        with writing(self.output), self._path.open("a", encoding="ascii") as file:
            file.write(record.line())

    def tidy(self) -> None:
        """Rewrite the file with one line for each folder."""
        if not self.records and not self._path.exists():
            return
        draft = self.output / STATE / LEDGER
        with writing(self.output):
            with draft.open("w", encoding="ascii") as file:
                file.writelines(self.records[folder].line() for folder in sorted(self.records))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._path)


@contextmanager
def open_ledger(output: Path) -> Iterator[Ledger]:
    """For one batch at a time. An output in which nothing was recorded is left as it was found."""
    state = output / STATE
    with writing(output, InputError):
        if output.exists() and not output.is_dir():
            raise InputError(f"{output} is a file. The output is a folder, with a folder for each recording.")
        Ledger(output)  # a stranger's file is refused before the folder is marked as ours
        made = [folder for folder in (state, *state.parents) if not folder.exists()]
        state.mkdir(parents=True, exist_ok=True)
    with _locked(state):
        ledger = Ledger(output)
        ledger.tidy()
        try:
            yield ledger
        finally:
            ledger.tidy()
            with suppress(OSError):
                for mark in state.iterdir():
                    mark.unlink()
                for folder in [] if ledger.records else made:
                    folder.rmdir()


@contextmanager
def _locked(state: Path) -> Iterator[None]:
    """The system lets go of the lock however the process ends. Windows has none of this kind."""
    if sys.platform == "win32":
        yield
        return
    handle = os.open(state, os.O_RDONLY)
    try:
        if not try_lock(handle):
            raise InputError(
                f"Another batch is writing to {state.parent}. Wait for it, or choose another output."
            )
        yield
    finally:
        os.close(handle)
