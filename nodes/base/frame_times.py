"""Between frames and seconds. A frame stands for the hop around its centre."""

from flowbss.arrays import Array
from flowbss.engine.formats import SpectrumFormat, TalkerFormat
from flowbss.errors import InputError
from flowbss.numerics.grid import Grid
from flowbss.transforms.stft import STFT


def even_frames(given: SpectrumFormat | TalkerFormat) -> STFT:
    """Refuses any other transform."""
    if not isinstance(given.transform, STFT):
        raise InputError(f"Turns need frames that follow each other evenly, unlike {given}. Use a MultiFFT.")
    return given.transform


def grid_of(given: SpectrumFormat | TalkerFormat) -> Grid:
    even_frames(given)
    return Grid(given.seconds(1), given.rate / given.length)


def centres(given: SpectrumFormat | TalkerFormat, frames: Array) -> Array:
    """In seconds. Frame t ends just before sample (t + 1) × hop, so the first ones lie before 0."""
    return ((frames + 1) * given.hop - given.length / 2) / given.rate
