"""The text of a graph file, however an editor has saved it."""

import json
import re
from pathlib import Path

from flowbss.engine.faults import Fault, GraphError, Place

MOST_BYTES = 1_000_000

_CONTROL = re.compile("[\0-\b\v\f\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_QUOTED = re.compile(r'(?<=[\s\[,:])(?<!description: )"[^"\n]*+"(?=[ \t]*+(?:[,\]}#\n]|$))')
_MEANT_ESCAPE = re.compile(r"\\(?:[\\/]|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})")
_DRIVE = re.compile(r'"[A-Za-z]:\\(?!\\)')


def read_text(path: Path, name: str) -> str:
    return plain_text(decoded(read_bytes(path, name), name), name)


def plain_text(text: str, name: str) -> str:
    """With plain line ends and spaces, and with Windows paths safe from YAML's escapes."""
    text = re.sub("\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")
    if control := _CONTROL.search(text):
        place = Place(name, text.count("\n", 0, control.start()) + 1)
        problem = f"this is not plain text: it holds the control character U+{ord(control[0]):04X}"
        raise GraphError([Fault(place, problem)])
    return _QUOTED.sub(_keep_backslashes, text)


def of_same_length(text: str) -> str:
    """It parses as `plain_text` does, with each character in its place, though paths are garbled."""
    return _QUOTED.sub(lambda quoted: quoted[0].replace("\\", "/"), text.replace("\N{NO-BREAK SPACE}", " "))


def read_bytes(path: Path, name: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise GraphError(
            [Fault(Place(name), f"cannot be read: {getattr(error, 'strerror', error)}")]
        ) from None
    if len(data) > MOST_BYTES:
        raise GraphError([Fault(Place(name), f"a graph file can have {MOST_BYTES:,} bytes at most")])
    return data


def decoded(data: bytes, name: str) -> str:
    encoding = json.detect_encoding(data)  # YAML's rule is JSON's: a byte-order mark, or where the zeros are
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        problem = "this is not UTF-8 text; a graph is a YAML file saved as UTF-8"
        raise GraphError([Fault(Place(name, line), problem)]) from None


def _keep_backslashes(quoted: re.Match[str]) -> str:
    r"""YAML would put a tab and a line break into "takes\two\new.wav". "C:\\takes" is left as it is."""
    text = quoted[0]
    is_path = _DRIVE.match(text) or "\\" in _MEANT_ESCAPE.sub("", text)
    return text.replace("\\", "\\\\") if is_path else text
