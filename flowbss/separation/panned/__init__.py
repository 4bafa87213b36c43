"""Stereo mixes in which the sources differ only by their panning."""
