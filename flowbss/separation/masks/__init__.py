"""Time-frequency masks and Wiener filters."""
