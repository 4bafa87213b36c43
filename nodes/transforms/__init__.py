"""Transforms."""

from .multi_cqt import MultiCQT
from .multi_fft import MultiFFT
from .resample import Resample
from .synthesize import Synthesize

__all__ = ["MultiCQT", "MultiFFT", "Resample", "Synthesize"]
