from typing import Annotated

import typer

from flowbss.cli.completion import graph_names
from flowbss.cli.options import GRAPH_HELP
from flowbss.cli.tables import print_table
from flowbss.errors import InputError


def graphs(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help=GRAPH_HELP, autocompletion=graph_names)
    ] = None,
    svg: Annotated[bool, typer.Option("--svg", help="Print its diagram, as SVG.")] = False,
) -> None:
    """List the shipped graphs, print one to edit, or draw one."""
    from flowbss.engine.document import locate, read_document, shipped_graphs
    from flowbss.engine.graph_text import read_text

    if name is None and svg:
        raise InputError("Name the graph to draw, as in: flowbss graphs separate --svg > separate.svg")
    if name is None:
        print_table([(each, read_document(path).description) for each, path in shipped_graphs().items()])
    elif svg:
        from flowbss.engine.graph import outline, read_graph
        from flowbss.report.diagram import diagram

        typer.echo(diagram(name, outline(read_graph(name)), {}).encode())  # UTF-8, whatever the terminal has
    else:
        typer.echo(read_text(locate(name), name).encode(), nl=False)
