"""Finding who speaks when."""

from .talker_counter import TalkerCounter
from .turn_finder import TurnFinder

__all__ = ["TalkerCounter", "TurnFinder"]
