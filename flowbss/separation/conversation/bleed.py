"""Taking the others' bleed out of each talker's own microphone.

The talker's own voice is never filtered spatially, so it keeps its level and colour. The others' estimates
go through filters as long as the room's echo, and are subtracted. Gains that follow the heads' movement take
out more, and a Wiener gain the rest, with the noise.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter, uniform_filter1d

from flowbss.arrays import Array, Audio, Spectra
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.layout import Pickup
from flowbss.numerics.grid import Grid
from flowbss.numerics.matrices import stacked
from flowbss.numerics.spectra import by_frame
from flowbss.numerics.statistics import correlations
from flowbss.separation.conversation.stand_in import at_own_microphone, stood_in
from flowbss.separation.refinement.leak_tracking import smoothed_in_time
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

LONG_FRAME, SHORT_FRAME, FEWEST_LENGTHS = 0.768, 0.064, 8  # seconds; long frames in a window
FLOOR = 1e-3  # of the talker's mean power in a bin
REACH, SHRINKAGE = 0.4, 50.0  # seconds on either side of a moving gain; the inverse of its expected power
MOST_LEFT = 0.02  # of the bleed's power, after the filters
OWN_SAY, SURE = 0.3, 4.0  # the microphone's part in the talker's power, where it is so far above the rest
ROUNDS = 2


def without_bleed(mixture: Audio, guide: Audio, pickups: Sequence[Pickup], rate: int) -> Audio:
    """Each talker at their own microphone. One who has none keeps their `guide`. Its silences stay."""
    peak = float(np.abs(mixture).max())
    owners = [row for row, each in enumerate(pickups) if each.own and guide[row].any()]
    if not peak or not owners:
        return guide.copy()
    remover, found = _Remover(mixture / peak, rate), guide / peak
    for _ in range(ROUNDS):
        found = remover.improved(found, {row: pickups[row].row for row in owners})
    found *= peak * (guide != 0)
    for row in owners:
        for stand_in, absent in stood_in(mixture, pickups[row].row, rate).items():
            others = np.abs(np.delete(guide, row, axis=0)).sum(axis=0)
            own = np.where(absent, guide[row], found[row])  # the stand-in's bleed is another's
            found[row] = at_own_microphone(own, others, mixture[stand_in], absent, rate)
    return found


def _power(spectra: Spectra) -> Array:
    return np.square(np.abs(spectra))


class _Remover:
    """Spectra in here are (..., frame, bin)."""

    def __init__(self, mixture: Audio, rate: int) -> None:
        short = fast_length(round(SHORT_FRAME * rate))
        long = fast_length(max(short, min(round(LONG_FRAME * rate), mixture.shape[1] // FEWEST_LENGTHS)))
        self._long, self._short = (
            STFT(long, long // 3, "HANNING", long),
            STFT(short, short // 2, "CONJ", short),
        )
        self._samples, grid = mixture.shape[1], Grid(self._short.hop / rate, rate / short)
        self._reach = REACH / grid.seconds
        self._long_mixture, self._mixture = (
            by_frame(each.analyse(mixture)) for each in (self._long, self._short)
        )
        white = NoiseWhitened(self._mixture.swapaxes(1, 2), grid)
        self._noise = _power(white.colouring).sum(axis=1) / white.gain**2 * white.steadiness_by_bin(grid)

    def improved(self, talkers: Audio, microphones: dict[int, int]) -> Audio:
        long, short = (by_frame(each.analyse(talkers)) for each in (self._long, self._short))
        out, sounding = talkers.copy(), np.flatnonzero(talkers.any(axis=1))
        for row, microphone in microphones.items():
            bleed = _bleed(self._long_mixture[microphone], long[row], long[sounding[sounding != row]])
            bleed = by_frame(self._short.analyse(self._long.synthesise(bleed.T[None], self._samples)))[0]
            own = _power(short[row])
            rest = _followed(self._mixture[microphone] - bleed, bleed, own, self._reach)
            rest *= _wiener_gain(_power(rest), own, _power(bleed), self._noise[microphone])
            out[row] = self._short.synthesise(rest.T[None], self._samples)[0]
        return out


def _bleed(microphone: Spectra, own: Spectra, others: Spectra) -> Spectra:
    """What filters on the `others` explain of the microphone, fitted most where its own talker is quiet."""
    if not len(others):
        return np.zeros_like(microphone)
    variances = uniform_filter1d(_power(own), 5, axis=1).clip(0)
    floor = FLOOR * (variances.mean(axis=0) + FLOOR * _power(microphone).mean(axis=0)) + 1e-20
    weighted = (others * (floor / (variances + floor))).swapaxes(1, 2)
    products = stacked(correlations(weighted, others.swapaxes(1, 2))).astype(np.complex128)
    products += (1e-5 * np.einsum("fii->f", products).real + 1e-20)[:, None, None] * np.eye(len(others))
    shared = stacked(correlations(weighted, (microphone - own).T[None]))
    filters = np.linalg.solve(products, shared)[..., 0].conj().astype(np.complex64)
    return np.einsum("fk,ktf->tf", filters, others)


def _followed(rest: Spectra, bleed: Spectra, own: Array, frames: float) -> Spectra:
    """`rest` less what a slowly changing gain on the bleed explains of it."""
    variances = uniform_filter1d(own, 3, axis=1).clip(0) + MOST_LEFT * _power(bleed)
    weighted = bleed.conj() / (variances + FLOOR / 10 * own.mean(axis=0) + 1e-20)
    shared, energy = (smoothed_in_time(each, frames) for each in (rest * weighted, (bleed * weighted).real))
    return rest - bleed * shared / (energy + np.float32(SHRINKAGE / (frames * np.sqrt(2 * np.pi))))


def _wiener_gain(heard: Array, own: Array, bleed: Array, noise: Array) -> Array:
    """All are powers. The share of the bleed that is left shows where the talker is far weaker than it."""
    bleed = uniform_filter(bleed, (1, 3)).clip(0)
    clear = (own < MOST_LEFT * bleed) & (noise < MOST_LEFT * bleed)
    left = min(MOST_LEFT, 4 * float(np.median(heard[clear] / bleed[clear]))) if clear.any() else MOST_LEFT
    unwanted = left * bleed + noise
    voice = (1 - OWN_SAY) * own + OWN_SAY * (heard - SURE * unwanted).clip(0)
    return voice / (voice + unwanted + 1e-30)
