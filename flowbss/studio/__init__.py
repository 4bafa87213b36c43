"""The studio: a local server, and the page on which to listen, edit graphs and record."""
