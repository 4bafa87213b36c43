"""Beamformers from time-frequency masks (Heymann, Drude and Haeb-Umbach, 2016).

A source's mask weights the points for its spatial covariance, and the rest of each point counts for that of
the noise and the other sources. No microphone positions are needed. A design takes those two covariances of
the whitened channels, (bin, row, column), and the way back to the microphones, (bin, channel, row). It gives
the (bin, row) weights w of the output wᴴ x.
"""

from collections.abc import Callable, Sequence

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.limits import MOST_COMPONENTS
from flowbss.numerics.matrices import stacked
from flowbss.numerics.spectra import apply_filters, by_frame, powers
from flowbss.numerics.whitened_spectra import WhitenedSpectra

LOADING = 1e-5  # of the mixture, in every direction

Design = Callable[[Array, Array, Array], Array]


def mvdr(source: Array, rest: Array, colouring: Array, noise_reduction: float = 0) -> Array:
    """The parametric filter of Souden, Benesty and Affes (2010), which at 0 is the MVDR beamformer."""
    ratio = np.linalg.solve(rest, source)
    gain = noise_reduction + np.einsum("fii->f", ratio).real + 1e-12
    return np.einsum("fij,fj->fi", ratio, colouring[:, 0].conj()) / gain[:, None]


def gev(source: Array, rest: Array, colouring: Array) -> Array:
    """The weights of greatest signal-to-noise ratio (Warsitz and Haeb-Umbach, 2007).

    Their blind analytic normalisation gives the source its mean level over the microphones. Its phase is that
    at the first one.
    """
    root = np.linalg.cholesky(rest)
    inverse = np.linalg.inv(root)
    principal = np.linalg.eigh(inverse @ source @ inverse.conj().swapaxes(1, 2))[1][..., -1:]
    steering = (colouring @ root @ principal)[..., 0]
    scale = np.sqrt(np.square(np.abs(steering)).mean(axis=1)) * np.exp(-1j * np.angle(steering[:, 0]))
    return (inverse.conj().swapaxes(1, 2) @ principal)[..., 0] * scale[:, None]


def beamformed(mixture: Spectra, guide: Spectra, design: Design, heard_at: Sequence[int] = ()) -> Spectra:
    """A beam for each rough (source, bin, frame) estimate, silent where that is.

    `heard_at` has each source's microphone, if that is not the first for all.
    """
    out = np.zeros_like(guide)
    masks = [_masks(mixture[[at]], guide[[k]])[0] for k, at in enumerate(heard_at)] or _masks(
        mixture[:1], guide
    )
    for row, (mask, microphone) in enumerate(zip(masks, heard_at or [0] * len(guide), strict=True)):
        heard = guide[row].any(axis=0) & mixture.any(axis=(0, 1))
        if heard.any():
            turned = np.roll(mixture[..., heard], -microphone, axis=0)
            out[row][:, heard] = _beam(by_frame(turned).swapaxes(1, 2), mask[heard], design)
    return out


def _masks(microphone: Spectra, guide: Spectra) -> Array:
    """(source, frame, bin). What the guide leaves of the microphone is noise."""
    shares = powers(np.concatenate([guide, microphone - guide.sum(axis=0)]))
    return shares[:-1] / (shares.sum(axis=0) + 1e-30)


def _beam(mixture: Spectra, mask: Array, design: Design) -> Array:
    white = WhitenedSpectra(mixture, min(len(mixture), MOST_COMPONENTS))
    source, rest = (stacked(each) for each in white.covariances(np.array([mask, 1 - mask])))
    weights = design(source, rest + LOADING * np.eye(white.size), stacked(white.colouring))
    return apply_filters(np.einsum("fi,imf->mf", weights.conj(), white.whitening)[None], mixture)[0]
