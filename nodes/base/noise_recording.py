"""The spatial covariance of a noise that was recorded alone, for a localiser to overlook."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.faults import ParameterError
from flowbss.engine.formats import Framed
from flowbss.io.audio_file import AudioFile

from .frame_times import even_frames

SHORTEST, LONGEST = 0.5, 20.0  # seconds; the rest of a longer recording adds nothing


def noise_covariance(path: Path, given: Framed, channels: Sequence[int], band: slice) -> Array:
    """(bin, row, column), of these `channels`, counted from 1. Faults are blamed on the parameter NOISE."""
    from flowbss.directions.responses import covariances

    with closing(AudioFile(path, str(path))) as file:
        if file.rate != given.rate or file.channels < max(channels):
            raise ParameterError(
                "NOISE",
                f"has {file.channels} channels at {file.rate} Hz, but the array needs {max(channels)} "
                f"at {given.rate} Hz. Record the noise with the same settings",
            )
        if not given.layout and file.channels != given.channels:
            raise ParameterError(
                "NOISE",
                f"has {file.channels} channels, but {given.channels} arrive here, and a node has picked or "
                "made them. Give a file with just those channels, in their order",
            )
        noise = file.read(round(LONGEST * file.rate))[np.subtract(channels, 1)]
    if noise.shape[1] < SHORTEST * given.rate or not np.isfinite(noise).all() or not noise.any():
        raise ParameterError("NOISE", f"should hold at least {SHORTEST} s of noise")
    return covariances(even_frames(given).analyse(noise / np.abs(noise).max())[:, band])
