"""Options that several commands share."""

from typing import Annotated

import typer

from flowbss.errors import InputError

GRAPH_HELP = "A shipped graph's name (see flowbss graphs), or a graph file."
GraphName = Annotated[str, typer.Argument(metavar="GRAPH", help=GRAPH_HELP)]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="node.PARAM=VALUE", help="Change one parameter of the graph; can be repeated."
    ),
]


def assignments(words: list[str] | None, form: str) -> list[tuple[str, str | None]]:
    """The value `null` is None, as in a graph file."""
    pairs = []
    for word in words or []:
        name, equals, value = word.partition("=")
        if not name or not equals:
            raise InputError(f"Expected {form}, but found '{word}'.")
        pairs.append((name, None if value == "null" else value))
    return pairs


def settings(words: list[str] | None) -> dict[str, object]:
    return dict(assignments(words, "--set node.PARAM=VALUE"))
