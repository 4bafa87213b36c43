"""The embedded examples: synthetic voices in a simulated room, made by scripts/make_example.py."""

from pathlib import Path

from flowbss.arrays import Array, Audio
from flowbss.io.readers import FileReader
from flowbss.metrics.si_sdr import si_sdr_gain

# Each recording is stereo. Beside it is each of its voices alone, as the first microphone hears it.
CONVERSATION, PEOPLE = (Path(__file__).with_name(f"{name}.flac") for name in ("conversation", "people"))
# In this one, two voices talk at once throughout.
MIXTURE, TALKERS = (Path(__file__).with_name(f"{name}.flac") for name in ("mixture", "talkers"))


def _whole(*paths: Path) -> Audio:
    reader = FileReader(paths)
    audio = reader.read(reader.length)
    reader.close()
    assert audio is not None
    return audio


def gains(results: list[Path]) -> Array:
    """How much cleaner each voice is in these files than in the conversation, in dB."""
    return si_sdr_gain(_whole(PEOPLE), _whole(*results), _whole(CONVERSATION)[0])
