"""Channels and routes."""

from .channel_merger import ChannelMerger
from .channel_selector import ChannelSelector, ReferenceChannel
from .multi_gain import MultiGain
from .routes import Join, Route

__all__ = ["ChannelMerger", "ChannelSelector", "Join", "MultiGain", "ReferenceChannel", "Route"]
