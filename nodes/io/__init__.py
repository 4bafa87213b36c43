"""Input and output."""

from .audio_source import AudioSource
from .file_sink import FileSink
from .sink import Sink

__all__ = ["AudioSource", "FileSink", "Sink"]
