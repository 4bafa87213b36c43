"""The HTML report of a run, and the diagram of a graph."""
