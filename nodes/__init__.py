"""The nodes that ship with flowbss. The engine finds them through the entry-point group `flowbss.nodes`."""

from .audio_source import AudioSource
from .channels import ChannelMerger, ChannelSelector
from .multi_fft import MultiFFT
from .multi_gain import MultiGain
from .resample import Resample
from .sink import Sink
from .source_separation import SourceSeparation
from .synthesize import Synthesize

__all__ = [
    "AudioSource",
    "ChannelMerger",
    "ChannelSelector",
    "MultiFFT",
    "MultiGain",
    "Resample",
    "Sink",
    "SourceSeparation",
    "Synthesize",
]
