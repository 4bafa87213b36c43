"""What became of one recording, and its line in results.jsonl."""

import json
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, Literal
from urllib.parse import quote_from_bytes, unquote_to_bytes

from pydantic import BaseModel

LINE_START = b'{"input": "'
_EXACT = "exact_names"
_NAMES = "input", "folder", "results"
_SIGNATURE = {"input", "folder", "status", "results", "input_digest", "graph_digest"}
"""Every version has written these keys, so a line without one of them is another program's."""
_SURROGATE = re.compile("[\ud800-\udfff]")
"""Python's stand-in for a byte of a file name that is not text. Other JSON readers refuse or replace it."""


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

    def failed(self, error: object) -> "Record":
        return self.model_copy(update={"status": "failed", "error": str(error)})


def format_line(record: Record, unknown: Mapping[str, Any]) -> bytes:
    """The record and any keys of other programs, as JSON whose strings are valid Unicode."""
    stored = dict(record)
    line = {key: _each_string(_readable, value) for key, value in stored.items()}
    if exact := {key: _each_string(_quoted, stored[key]) for key in _NAMES if line[key] != stored[key]}:
        line[_EXACT] = exact
    return json.dumps({**line, **unknown}).encode() + b"\n"


def parse_line(line: bytes) -> tuple[Record, dict[str, Any]]:
    """The record, and the keys that it has no place for. Raises ValueError if no batch wrote the line."""
    stored = json.loads(line)
    if not isinstance(stored, dict) or not stored.keys() >= _SIGNATURE:
        raise ValueError("not a record")
    exact = stored.pop(_EXACT, {})
    if not isinstance(exact, dict):
        raise ValueError("not a record")
    stored |= {key: _each_string(_unquoted, exact[key]) for key in _NAMES if key in exact}
    known = {key: stored.pop(key) for key in Record.model_fields if key in stored}
    return Record.model_validate(known), stored


def _each_string(change: Callable[[str], str], value: Any) -> Any:
    if isinstance(value, list):
        return [_each_string(change, each) for each in value]
    return change(value) if isinstance(value, str) else value


def _readable(text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        code = ord(found[0])
        return f"\\x{code & 0xFF:02x}" if 0xDC80 <= code <= 0xDCFF else f"\\u{code:04x}"

    return _SURROGATE.sub(escape, text)


def _quoted(name: str) -> str:
    return quote_from_bytes(os.fsencode(name))


def _unquoted(name: str) -> str:
    return os.fsdecode(unquote_to_bytes(name))
