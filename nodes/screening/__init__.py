"""Checks and repairs."""

from .channel_check import ChannelCheck
from .declipper import Declipper
from .microphone_check import MicrophoneCheck
from .offset_remover import OffsetRemover
from .separation_check import SeparationCheck

__all__ = ["ChannelCheck", "Declipper", "MicrophoneCheck", "OffsetRemover", "SeparationCheck"]
