"""Extending sources that were separated at a lower sample rate to the recording's whole bandwidth."""

import numpy as np

from flowbss.arrays import Spectra


def with_treble(microphone: Spectra, sources: Spectra, edge: int) -> Spectra:
    """From bin `edge` up, each source gets the share of the microphone that it has in the octave below.

    Spectra are (channel or source, bin, frame), and each frame is judged by itself.
    """
    below, heard = (each[:, edge // 2 : edge].astype(np.complex128) for each in (sources, microphone))
    shares = (below * heard.conj()).real.sum(axis=1) / (np.square(np.abs(heard)).sum(axis=1) + 1e-100)
    out = sources.copy(order="K")
    out[:, edge:] = shares.clip(0, 1).astype(np.float32)[:, None] * microphone[:, edge:]
    return out
