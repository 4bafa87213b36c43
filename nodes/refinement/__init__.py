"""Refinement of a separation."""

from .gammatone_post_filter import GammatonePostFilter
from .leak_canceller import LeakCanceller
from .lone_talker import LoneTalker
from .multichannel_wiener_filter import MultichannelWienerFilter
from .plain_gains import PlainGains
from .source_images import SourceImages
from .wiener_post_filter import WienerPostFilter

__all__ = [
    "GammatonePostFilter",
    "LeakCanceller",
    "LoneTalker",
    "MultichannelWienerFilter",
    "PlainGains",
    "SourceImages",
    "WienerPostFilter",
]
