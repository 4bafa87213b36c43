"""Checks and repairs."""

from .channel_check import ChannelCheck
from .declipper import Declipper
from .hum_remover import HumRemover
from .microphone_check import MicrophoneCheck
from .offset_remover import OffsetRemover
from .put_back import PutBack
from .separation_check import SeparationCheck
from .synchronise import Synchronise
from .talk_finder import Gate, TalkFinder

__all__ = [
    "ChannelCheck",
    "Declipper",
    "Gate",
    "HumRemover",
    "MicrophoneCheck",
    "OffsetRemover",
    "PutBack",
    "SeparationCheck",
    "Synchronise",
    "TalkFinder",
]
