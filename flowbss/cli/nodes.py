from typing import Annotated

import typer

from flowbss.cli.completion import node_names
from flowbss.cli.tables import print_table
from flowbss.errors import InputError


def nodes(
    name: Annotated[
        str | None, typer.Argument(metavar="TYPE", help="The node to describe.", autocompletion=node_names)
    ] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Print a JSON Schema of graph files, for an editor.")
    ] = False,
) -> None:
    """List the node types, or describe one."""
    from flowbss.engine import reference
    from flowbss.engine.faults import find, unknown
    from flowbss.engine.registry import node_types, under_one_name
    from flowbss.engine.schema import graph_schema

    types = node_types()
    if schema:
        if name is not None:
            raise InputError("--schema covers every node type. Leave out the name.")
        print(graph_schema(types), end="")
        return
    if name is None:
        for number, (heading, members) in enumerate(reference.by_category(under_one_name(types)).items()):
            print("\n" * (number > 0) + heading)
            print_table([(f"  {each}", reference.summary(node)) for each, node in members.items()])
        return
    if not (found := find(name, types)):
        raise InputError(unknown("node type", name, types))
    print(f"{found}: {reference.description(types[found])}\n")
    print_table(list(reference.facts(types[found]).items()))
    for parameter, kind, default, meaning in reference.parameter_rows(types[found]):
        print(f"\n{parameter}: {default}  ({kind})\n    {meaning}")
