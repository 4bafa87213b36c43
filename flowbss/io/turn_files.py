"""Who speaks when, as text: NIST's RTTM both ways, and Audacity's labels."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from flowbss.doubts import source_name
from flowbss.errors import InputError
from flowbss.isolation import Turn

MOST_BYTES = 1 << 28
EXAMPLE = "SPEAKER meeting 1 12.30 4.50 <NA> <NA> anna <NA> <NA>"

_OTHER_RECORDS = {
    *("SPKR-INFO", "SEGMENT", "NOSCORE", "NO_RT_METADATA", "LEXEME", "NON-LEX", "NON-SPEECH"),
    *("FILLER", "EDIT", "IP", "SU", "CB", "A/P"),
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)


class Segment(NamedTuple):
    """One SPEAKER line."""

    recording: str
    speaker: str
    start: float
    end: float
    line: int


def recording_id(name: str) -> str:
    """RTTM's fields hold no spaces."""
    return re.sub(r"[^\w.+-]", "_", name)


def rttm_text(turns: Iterable[Turn], recording: str) -> str:
    return "".join(
        f"SPEAKER {recording_id(recording)} 1 {start:.3f} {end - start:.3f} <NA> <NA> "
        f"{source_name(source - 1)} <NA> <NA>\n"
        for source, start, end in turns
    )


def label_text(turns: Iterable[Turn]) -> str:
    return "".join(f"{start:.6f}\t{end:.6f}\t{source_name(source - 1)}\n" for source, start, end in turns)


def read_rttm(path: Path) -> list[Segment]:
    """Its SPEAKER lines, but for those of no duration. Raises InputError if there are none."""
    segments = [each for each in _segments(_text(path), path) if each.end > each.start]
    if not segments:
        raise InputError(f"{path} holds no turns. It needs a line for each, such as\n{EXAMPLE}")
    return segments


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} has over {MOST_BYTES >> 20} MB, which is too much for a file of turns.")
    try:
        text = data.decode(json.detect_encoding(data))  # by a byte-order mark, or by where the zeros are
    except UnicodeDecodeError:
        # Only names can be affected. Latin-1 gives each byte a letter, so names that differ still do.
        text = data.decode("latin-1")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Turns are given as RTTM, with lines such as\n{EXAMPLE}")
    return re.sub("[\ufeff\u200b\x1a]", "", text)  # files that were joined have byte-order marks within


def _segments(text: str, path: Path) -> Iterator[Segment]:
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        fields, place = re.split(r"(?:^|\s);;|^\s*[#;]", line)[0].split(), f"{path}:{number}"
        if not fields or fields[0].upper() in _OTHER_RECORDS:
            continue
        if fields[0].upper() != "SPEAKER" or len(fields) < 8:
            found = line.strip()[:60] + "…" * (len(line.strip()) > 60)
            raise InputError(
                f"{place}: {found!r} is not a line of RTTM. "
                f"Start a comment with ;; and write a turn as\n{EXAMPLE}"
            )
        start, duration = _seconds(fields[3], "start", place), _seconds(fields[4], "duration", place)
        yield Segment(fields[1], _speaker(fields[7:], place), start, start + duration, number)


def _seconds(field: str, meaning: str, place: str) -> float:
    if not _NUMBER.fullmatch(field) or not 0 <= float(field) < math.inf:
        raise InputError(
            f"{place}: the {meaning} is {field[:20]!r}, but should be a number of seconds from 0 up, "
            "with a decimal point, such as 12.30."
        )
    return float(field)


def _speaker(fields: list[str], place: str) -> str:
    """Up to two fields follow the name, each <NA> or a number. Some tools leave spaces in the name."""
    if fields[0].upper() == "<NA>":
        raise InputError(
            f"{place}: the turn has no speaker. Put a name in the eighth field, as in\n{EXAMPLE}"
        )
    blanks = [k for k, each in enumerate(fields) if each.upper() == "<NA>"]
    name = fields[: min(blanks, default=len(fields))]
    while len(name) > max(1, len(fields) - 2) and _NUMBER.fullmatch(name[-1]):
        name.pop()
    return " ".join(name)
