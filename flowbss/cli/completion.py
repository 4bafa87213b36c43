"""The names that the shell offers after Tab. Where none fits, it offers files."""


def graph_names(incomplete: str) -> list[str]:
    from flowbss.engine.document import shipped_graphs

    return [name for name in shipped_graphs() if name.startswith(incomplete)]


def array_names(incomplete: str) -> list[str]:
    from flowbss.directions.catalogue import CATALOGUE

    return [name for name in CATALOGUE if name.startswith(incomplete)]


def node_names(incomplete: str) -> list[str]:
    from flowbss.engine.registry import node_types, under_one_name

    return [name for name in under_one_name(node_types()) if name.startswith(incomplete)]
