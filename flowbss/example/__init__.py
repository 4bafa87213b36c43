"""The embedded example: two synthetic voices in a simulated room, made by scripts/make_example.py."""

from pathlib import Path

from flowbss.arrays import Array, Audio
from flowbss.io.readers import FileReader
from flowbss.metrics.si_sdr import si_sdr_gain

MIXTURE = Path(__file__).with_name("mixture.flac")
TALKERS = Path(__file__).with_name("talkers.flac")  # each voice alone, as the first microphone hears it


def _whole(*paths: Path) -> Audio:
    reader = FileReader(paths)
    audio = reader.read(reader.length)
    reader.close()
    assert audio is not None
    return audio


def gains(results: list[Path]) -> Array:
    """How much cleaner each voice is in these files than in the mixture, in dB."""
    return si_sdr_gain(_whole(TALKERS), _whole(*results), _whole(MIXTURE)[0])
