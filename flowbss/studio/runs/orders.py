"""What the page asks to have run, as a graph with args and as the command that does the same."""

import secrets
import time
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field

from flowbss.errors import InputError
from flowbss.report.shell import quoted
from flowbss.studio.editor.drafts import SHIPPED_MARK, Draft
from flowbss.studio.editor.values import Value, meant
from flowbss.studio.folder import existing_file, free_folder
from flowbss.studio.results.record import Isolating
from flowbss.studio.uploads import safe_name

Kind = Literal["isolate", "graph", "live"]


class Order(BaseModel):
    kind: Kind
    id: str = Field(default_factory=lambda: secrets.token_hex(6))
    title: str
    graph: str | Draft
    args: dict[str, Value]
    settings: dict[str, str] = {}
    command: list[str]
    folder: str = ""
    """The new folder that gets the files. A graph names its own, and listening in has none."""
    again: Isolating | None = None
    after: str = ""
    """The id of the result whose people may have names for this one's."""
    streams_from: float = 0
    """The second from which what passes a graph's links is kept."""


class Running(BaseModel):
    draft: Draft
    args: dict[str, str]
    """As typed. An empty one has its default."""
    streams_from: float = Field(0, ge=0, lt=1e7)


class Listening(BaseModel):
    device: str
    array: str = ""
    sources: int | None = None
    record: bool


def _command(name: str, words: list[str], options: dict[str, Value | bool]) -> list[str]:
    for flag, value in options.items():
        words = [*words, *([] if not value else [flag] if value is True else [flag, str(value)])]
    return [quoted(word) for word in ("flowbss", name, *words)]


def _as_word(path: str) -> str:
    return f"./{path}" if path.startswith("-") else path


def _stated(args: dict[str, Value]) -> dict[str, Value]:
    return {name: value for name, value in args.items() if value}


def _count(sources: int | None) -> str | None:
    return None if sources is None else str(sources)


def to_isolate(asked: Isolating, after: str = "") -> Order:
    if not asked.inputs:
        raise InputError("Choose a recording first.")
    first, *others = (existing_file(name) for name in asked.inputs)
    stem = first.parent.name if first.name == "mixture.wav" and first.parent.name else first.stem
    folder = free_folder(Path("isolated", safe_name(stem) or "recording")).as_posix()
    names = [path.name for path in others] if len(others) < 3 else [f"{len(others)} more"]
    inputs, sources, channels = [*map(_as_word, asked.inputs)], _count(asked.sources), asked.channels.strip()
    args: dict[str, Value] = {"sources": sources, "array": asked.array, "dereverb": "true" * asked.dereverb}
    options: dict[str, Value | bool] = {"-o": folder, "--sources": sources, "--array": asked.array}
    return Order(
        kind="isolate",
        title=" + ".join([stem if stem != first.stem else first.name, *names]),
        graph="isolate",
        args=_stated({"input": inputs, "output": folder, **args}),
        settings={"AudioSource.CHANNELS": channels} if channels else {},
        command=_command("isolate", inputs, options | {"--channels": channels, "--dereverb": asked.dereverb}),
        folder=folder,
        again=asked,
        after=after,
    )


def to_run(asked: Running) -> Order:
    args = {name: meant(typed) for name, typed in asked.args.items() if typed}
    words = [
        f"{name}={'null' if each is None else each}"
        for name, value in args.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    source = asked.draft.source
    if source.startswith(SHIPPED_MARK):
        graph = source.removeprefix(SHIPPED_MARK)
        graph = graph if "/" in graph else graph.removesuffix(".yaml")
    else:
        graph = _as_word(source)
    command = _command("run", [graph, *words], {})
    return Order(
        kind="graph",
        title=f"Graph {graph}",
        graph=asked.draft,
        args=args,
        command=command,
        streams_from=asked.streams_from,
    )


def to_listen(asked: Listening) -> Order:
    take = free_folder(Path("takes", time.strftime("%Y-%m-%d_%H-%M-%S")))
    folder, sources = take.as_posix() * asked.record, _count(asked.sources)
    options: dict[str, Value | bool] = {
        "--device": asked.device,
        "--array": asked.array,
        "--sources": sources,
    }
    mixture = f"{folder}/mixture.wav"
    return Order(
        kind="live",
        title=f"Take {take.name}",
        graph="track" if asked.array else "live",
        args=_stated(
            {"input": f"device:{asked.device}", "output": folder, "array": asked.array, "sources": sources}
        ),
        settings={"AudioSource.RECORD": mixture} if asked.record else {},
        command=_command("live", ["-o", folder or "takes"], options),
        folder=folder,
        again=Isolating(inputs=[mixture], array=asked.array) if asked.record else None,
    )
