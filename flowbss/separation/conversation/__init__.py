"""Separating people who take turns, with the noise as a class of its own."""
