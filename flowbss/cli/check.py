from flowbss.cli.options import GraphName


def check(graph: GraphName) -> None:
    """Report every fault in a graph, without reading any audio."""
    from flowbss.engine.graph import Graph

    Graph.load(graph)
    print(f"{graph}: no faults")
