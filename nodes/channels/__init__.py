"""Channels and routes."""

from .channel_merger import ChannelMerger
from .channel_selector import ChannelSelector, ReferenceChannel
from .multi_gain import MultiGain
from .residual import Residual
from .routes import Join, Route

__all__ = ["ChannelMerger", "ChannelSelector", "Join", "MultiGain", "ReferenceChannel", "Residual", "Route"]
