"""Channels and routes."""

from .channel_merger import ChannelMerger
from .channel_selector import ChannelSelector, PickupSelector, ReferenceChannel
from .hold_back import HoldBack
from .multi_gain import MultiGain
from .residual import Residual
from .routes import Join, MicrophoneRoute, Route, Switch, TurnRoute

__all__ = [
    "ChannelMerger",
    "ChannelSelector",
    "HoldBack",
    "Join",
    "MicrophoneRoute",
    "MultiGain",
    "PickupSelector",
    "ReferenceChannel",
    "Residual",
    "Route",
    "Switch",
    "TurnRoute",
]
