"""Music."""

from .drum_sorter import DrumSorter
from .nmf import NMF
from .soft_mask import SoftMask

__all__ = ["NMF", "DrumSorter", "SoftMask"]
