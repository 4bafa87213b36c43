"""Checks and repairs."""

from .channel_check import ChannelCheck
from .declipper import Declipper
from .offset_remover import OffsetRemover
from .separation_check import SeparationCheck
from .synchronise import Synchronise

__all__ = ["ChannelCheck", "Declipper", "OffsetRemover", "SeparationCheck", "Synchronise"]
