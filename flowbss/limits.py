"""The largest jobs that flowbss takes on. Anything larger is refused before memory is set aside for it."""

MOST_CHANNELS = 64
MOST_SOURCES = 16
LOWEST_RATE, HIGHEST_RATE = 1000, 384_000
LONGEST_FRAME = 1 << 19
MOST_OVERLAP = 256  # frames that hold the same sample
MOST_WINDOW_BYTES = 1 << 30
LONGEST_SLICE = 1 << 23
