"""Writing HTML and SVG in which text stays text, whatever it holds."""

import html
import os
from collections.abc import Iterable
from importlib.resources import files

_VOID = {"img", "input"}


class Markup(str):
    """Already escaped. Any other string is text."""


def escaped_bytes(character: str) -> str:
    try:
        data = os.fsencode(character)
    except UnicodeEncodeError:
        data = character.encode("utf-8", "surrogatepass")
    return "".join(f"\\x{byte:02x}" for byte in data)


def readable(text: object) -> str:
    """With control characters and a file name's undecodable bytes spelled out, as in `\\xff`."""
    return "".join(each if each.isprintable() or each == "\n" else escaped_bytes(each) for each in str(text))


def join(parts: Iterable[object]) -> Markup:
    return Markup(
        "".join(part if isinstance(part, Markup) else html.escape(readable(part)) for part in parts)
    )


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """`class_` stands for class and `aria_label` for aria-label. An attribute that is None is left out."""
    stated = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{join([value])}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{stated}>" if name in _VOID else f"<{name}{stated}>{join(children)}</{name}>")


def asset(name: str) -> Markup:
    """One of the files in this package."""
    return Markup(files("flowbss.report").joinpath(name).read_text(encoding="utf-8"))
