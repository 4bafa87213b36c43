"""Checks and repairs."""

from .channel_check import ChannelCheck
from .declipper import Declipper
from .microphone_check import MicrophoneCheck
from .offset_remover import OffsetRemover
from .put_back import PutBack
from .separation_check import SeparationCheck
from .synchronise import Synchronise
from .talk_finder import TalkFinder, TalkGate
from .tone_remover import ToneRemover

__all__ = [
    "ChannelCheck",
    "Declipper",
    "MicrophoneCheck",
    "OffsetRemover",
    "PutBack",
    "SeparationCheck",
    "Synchronise",
    "TalkFinder",
    "TalkGate",
    "ToneRemover",
]
