"""Graphs as the page edits them. The YAML text is the only truth, and each edit changes a piece of it."""
