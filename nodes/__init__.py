"""The nodes that ship with flowbss. The engine finds them through the entry-point group `flowbss.nodes`."""
