"""Sounds that are no talker, and that a separation must not learn from."""
