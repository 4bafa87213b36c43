from typing import Annotated

import typer

from flowbss.cli.options import GraphName, Settings, WithReport, assignments, settings
from flowbss.cli.running import announce, run_and_report, run_graph


def run(
    graph: GraphName,
    args: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME=VALUE", help="The graph's args; repeat one for a list."),
    ] = None,
    changes: Settings = None,
    report: WithReport = False,
) -> None:
    """Run a graph."""
    given: dict[str, list[str | None]] = {}
    for name, value in assignments(args, "NAME=VALUE"):
        given.setdefault(name, []).append(value)
    values = {name: each[0] if len(each) == 1 else each for name, each in given.items()}
    announce((run_and_report if report else run_graph)(graph, settings(changes), values))
