"""Noise: learning it from a recording, and telling it from the talkers."""
