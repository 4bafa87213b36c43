"""Refinement of a separation."""

from .gammatone_post_filter import GammatonePostFilter
from .leak_canceller import LeakCanceller
from .leak_tracker import LeakTracker
from .lone_talker import LoneTalker
from .multichannel_wiener_filter import MultichannelWienerFilter
from .overlap_blend import OverlapBlend
from .own_microphones import AtReference, BleedRemover
from .plain_gains import PlainGains
from .source_images import SourceImages
from .talker_wiener_filter import TalkerWienerFilter
from .treble_extension import TrebleExtension
from .wiener_post_filter import WienerPostFilter

__all__ = [
    "AtReference",
    "BleedRemover",
    "GammatonePostFilter",
    "LeakCanceller",
    "LeakTracker",
    "LoneTalker",
    "MultichannelWienerFilter",
    "OverlapBlend",
    "PlainGains",
    "SourceImages",
    "TalkerWienerFilter",
    "TrebleExtension",
    "WienerPostFilter",
]
