"""Input and output."""

from .audio_source import AudioSource
from .file_sink import FileSink
from .rttm_reader import RttmReader
from .sink import Sink
from .talker_sink import TalkerSink

__all__ = ["AudioSource", "FileSink", "RttmReader", "Sink", "TalkerSink"]
