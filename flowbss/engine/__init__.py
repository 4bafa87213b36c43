"""Stream types, nodes, graph files, checking and scheduling. Knows no audio algorithm."""
