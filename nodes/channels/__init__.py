"""Channels and routes."""

from .channel_merger import ChannelMerger
from .channel_selector import ChannelSelector, ReferenceChannel
from .hold_back import HoldBack
from .multi_gain import MultiGain
from .residual import Residual
from .routes import Join, Route, Switch, TurnRoute

__all__ = [
    "ChannelMerger",
    "ChannelSelector",
    "HoldBack",
    "Join",
    "MultiGain",
    "ReferenceChannel",
    "Residual",
    "Route",
    "Switch",
    "TurnRoute",
]
