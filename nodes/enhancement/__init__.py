"""Echo and noise."""

from .beamformers import GEV, MVDR
from .wpe import WPE

__all__ = ["GEV", "MVDR", "WPE"]
