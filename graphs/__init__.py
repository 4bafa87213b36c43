"""The graphs that ship with flowbss; each is addressed by its file name."""
