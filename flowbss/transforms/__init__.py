"""Time-frequency transforms that stream. Arrays in, arrays out."""
