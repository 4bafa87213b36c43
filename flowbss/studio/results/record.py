"""The studio's record of a finished run. It lies in .studio/results, with pictures and copies of sound."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from flowbss.engine.document import is_file
from flowbss.errors import InputError
from flowbss.io.replacing import replace_file
from flowbss.studio.folder import PRIVATE, existing_file, within

RESULTS = PRIVATE / "results"
RECORD = "result.json"
SPOTS, SPOT = 16, 4096  # how many pieces of a file, and of how many bytes, make its fingerprint


class Note(BaseModel):
    text: str
    warning: bool


class Lane(BaseModel):
    role: Literal["original", "person", "noise", "sound"]
    """A `sound` is any other result of a graph."""
    label: str
    name: str = ""
    """What the user calls it."""
    details: list[str] = []
    file: str = ""
    """The result itself. The original has none."""
    fingerprint: str = ""
    sound: str
    """The file, or a copy of the part of it that is this lane. It is empty if no copy could be written."""
    pictured: float
    """The seconds that its picture spans."""
    columns: int
    turns: list[tuple[float, float]] = []

    @property
    def trouble(self) -> str:
        """Why what is heard may not be what is seen."""
        if self.file and not is_file(within(self.file)):
            return f"{self.file} is gone."
        if self.file and fingerprint(Path(self.file)) != self.fingerprint:
            return f"{self.file} has changed since this run, so the picture and the turns may not be its own."
        return "" if self.sound else "This cannot be heard here, since no copy of it could be written."


class Isolating(BaseModel):
    """What the button Isolate asks for."""

    inputs: list[str]
    sources: int | None = None
    dereverb: bool = False
    array: str = ""
    channels: str = ""


class Result(BaseModel):
    version: Literal[1] = 1
    id: str
    title: str
    time: float
    seconds: float
    facts: list[str]
    command: list[str]
    """Its words, quoted for a shell."""
    again: Isolating | None
    """How to isolate the same recording again, if that can be done."""
    files: list[str]
    notes: list[Note]
    lanes: list[Lane]
    top: float
    loudest: float
    peak: float
    """Of all lanes: the highest frequency shown, the brightest level in dB, and the largest sample."""

    def lane(self, number: int) -> Lane:
        if not 0 <= number < len(self.lanes):
            raise InputError(f"{self.title} has no lane {number}.")
        return self.lanes[number]

    def save(self) -> None:
        replace_file(home_of(self.id) / RECORD, self.model_dump_json(indent=1).encode())


def fingerprint(path: Path) -> str:
    """It survives a copy of the folder, as a time stamp would not, and is quick for any length."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        digest = hashlib.sha256(str(size).encode())
        for spot in range(SPOTS):
            file.seek(size * spot // SPOTS)
            digest.update(file.read(SPOT))
    return digest.hexdigest()


def home_of(id: str) -> Path:
    if not re.fullmatch(r"[0-9a-f]{1,32}", id):
        raise InputError("There is no such result.")
    return within(RESULTS / id)


def overview_of(id: str, lane: int) -> Path:
    return home_of(id) / f"lane_{lane}.png"


def load(id: str) -> Result:
    if not is_file(path := home_of(id) / RECORD):
        raise InputError("There is no such result. It may have been replaced by a later run.")
    try:
        return Result.model_validate_json(existing_file(path).read_bytes()).model_copy(update={"id": id})
    except ValidationError:
        raise InputError(
            f"{path} is damaged, or is from a later flowbss. The sound files are untouched."
        ) from None


def _readable() -> Iterator[Result]:
    for path in within(RESULTS).glob(f"*/{RECORD}"):
        with suppress(InputError, OSError):
            yield load(path.parent.name)


def all_results() -> list[Result]:
    """The newest first, and only those that still have a file."""
    present = [each for each in _readable() if any(is_file(Path(name)) for name in each.files)]
    return sorted(present, key=lambda each: each.time, reverse=True)


def forget_replaced(by: Result) -> None:
    for earlier in list(_readable()):
        if earlier.id != by.id and set(earlier.files) & set(by.files):
            shutil.rmtree(home_of(earlier.id), ignore_errors=True)
