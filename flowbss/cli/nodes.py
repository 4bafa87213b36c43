from typing import Annotated

import typer

from flowbss.cli.tables import print_table
from flowbss.errors import InputError


def nodes(
    name: Annotated[str | None, typer.Argument(metavar="[TYPE]", help="The node to describe.")] = None,
) -> None:
    """List the node types, or describe one."""
    from flowbss.engine import reference
    from flowbss.engine.faults import find, unknown
    from flowbss.engine.registry import node_types

    types = node_types()
    if name is None:
        print_table([(each, reference.summary(node)) for each, node in types.items()])
        return
    if not (found := find(name, types)):
        raise InputError(unknown("node type", name, types))
    print(f"{found}: {reference.description(types[found])}\n")
    print_table(list(reference.facts(types[found]).items()))
    for parameter, kind, default, meaning in reference.parameter_rows(types[found]):
        print(f"\n{parameter}: {default}  ({kind})\n    {meaning}")
