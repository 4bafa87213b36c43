"""The spectrogram of a few seconds of a file, drawn when the page zooms in on them."""

from pathlib import Path

from flowbss.arrays import Array
from flowbss.report.spectrogram import HOP, Spectrogram
from flowbss.studio.results.mix import BLOCK, excerpt, sound_file

COLUMNS = 500
SHORTEST, LONGEST = COLUMNS * HOP, 16 * COLUMNS * HOP  # seconds
MARGIN = 0.02  # of the length, on each side, or the cut would show as a click


def close_up(path: Path, start: float, seconds: float, top: float) -> Array:
    """(row, column) levels in dB."""
    with sound_file(path) as sound:
        rate = sound.samplerate
        spectrogram = Spectrogram(rate, sound.channels, top, round(1.2 * COLUMNS))
        first, last = (round(rate * (start + share * seconds)) for share in (-MARGIN, 1 + MARGIN))
        for place in range(first, last, 8 * BLOCK):
            spectrogram.push(excerpt(sound, place, min(8 * BLOCK, last - place)))
    spectrogram.end()
    left, right = (round(share * seconds / spectrogram.column_seconds) for share in (MARGIN, 1 + MARGIN))
    return spectrogram.levels()[:, left:right]
