"""The default graph as one function."""

from numpy.typing import ArrayLike

from flowbss.arrays import Audio
from flowbss.engine.graph import read_graph


def separate(audio: ArrayLike, rate: int, sources: int = 2) -> Audio:
    """Separate a (channel, sample) recording with the `separate` graph.

    Gives float32 (source, sample): each source as the first microphone heard it.
    Raises InputError if the recording cannot be separated.
    """
    return read_graph("separate").run(input=(audio, rate), output=None, sources=sources)["sink"]
