from typing import Annotated

import typer

from flowbss.cli.tables import print_table
from flowbss.errors import InputError


def graphs(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The graph to print.")] = None,
) -> None:
    """List the shipped graphs, or print one to copy and edit."""
    from flowbss.engine.document import read_document, shipped_graphs
    from flowbss.engine.faults import find, unknown

    shipped = shipped_graphs()
    if name is None:
        print_table([(each, read_document(path).description) for each, path in shipped.items()])
    elif found := find(name, shipped):
        print(shipped[found].read_text(encoding="utf-8"), end="")
    else:
        raise InputError(unknown("graph", name, shipped))
