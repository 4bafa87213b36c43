"""Permutation alignment by time differences of arrival and activity (Sawada, Araki, Mukai and Makino, 2007).

Activity alone can leave a whole band on the wrong output. Delays tie the bands together, but reverberation
blurs them in any one bin. An order is (bin, output): the source that goes to each output.
"""

import numpy as np

from flowbss.arrays import Array
from flowbss.numerics.assignment import best_order

DELAYS = np.linspace(-3e-3, 3e-3, 601)  # seconds; sound takes 3 ms for a metre
BAND_LIMITS = (
    500,
    1000,
    1500,
    2000,
    3000,
    4000,
    8000,
    8000,
)  # Hz; phases wrap higher up, so the fit works upwards
LOWEST = 200.0  # Hz; above this, every octave counts the same
DELAY_WEIGHT = 0.4  # relative to the correlation of activities
VARIANCE_FLOOR = 0.03  # where the sources' phases differ by less, delays say little about the order
FEWEST_NEIGHBOURS = 16  # bins on either side
ROUNDS = 3


class DelayAligner:
    """Aligns masks on one (channel, frame, bin) mixture. `bin_weights` are the bins' weights."""

    def __init__(self, mixture: Array, frequencies: Array, bin_weights: Array) -> None:
        units = np.sign(mixture)
        self._phase_differences = units[1:] * units[0].conj()
        self._frequencies = frequencies
        self._bin_weights = (bin_weights / np.maximum(frequencies, LOWEST)).astype(np.float32)
        fitted = frequencies[frequencies <= BAND_LIMITS[-1]]
        angles = (-2 * np.pi * fitted[:, None] * DELAYS).astype(np.float32)
        self._steering = np.cos(angles) + 1j * np.sin(angles)
        # A microphone with inverted polarity turns its correlation's peak into a trough.
        lags = ((self._phase_differences.sum(axis=1) * bin_weights)[:, : len(fitted)] @ self._steering).real
        self._phase_differences[lags.max(axis=1) < -lags.min(axis=1)] *= -1
        bins = np.arange(len(frequencies))
        below, above = np.searchsorted(frequencies, [frequencies / 2, frequencies * 2])
        self._starts = np.minimum(below, bins - FEWEST_NEIGHBOURS).clip(0)
        self._stops = np.maximum(above, bins + FEWEST_NEIGHBOURS + 1).clip(max=len(bins))

    def order(self, masks: Array) -> Array:
        """The (bin, output) order for (source, frame, bin) masks.

        The search starts once from the delays and once from the given order, since not every mixture has
        delays. The result with the higher score is returned.
        """
        activity, similarity = _activity(masks), self._similarity(masks)
        given = np.tile(best_order(np.tensordot(self._bin_weights, similarity, axes=1)), (len(similarity), 1))
        ends = [self._refine(activity, similarity, start) for start in (best_order(similarity), given)]
        return max(ends, key=lambda end: end[1])[0]

    def _similarity(self, masks: Array) -> Array:
        """(bin, output, source): how well a source's phases suit the delays that were fitted to an output."""
        weights = masks**2
        phases = np.array([(weights * difference).sum(axis=1) for difference in self._phase_differences])
        phases = (phases / (weights.sum(axis=1) + 1e-20)).transpose(2, 1, 0)  # (bin, source, microphone)
        angles = np.angle(phases)  # at low frequencies, the widest pair's phases sort by delay
        widest = ((self._bin_weights * (self._frequencies <= BAND_LIMITS[1])) @ angles.var(axis=1)).argmax()
        order = angles[:, :, widest].argsort(axis=1)
        for top in BAND_LIMITS:
            stop = np.searchsorted(self._frequencies, top, "right")
            ordered = np.take_along_axis(phases, order[:, :, None], axis=1) * self._bin_weights[:, None, None]
            delays = DELAYS[np.tensordot(ordered[:stop], self._steering[:stop], (0, 0)).real.argmax(axis=2)]
            model = np.exp(-2j * np.pi * self._frequencies[:, None, None] * delays)
            similarity = np.einsum("fim,fjm->fij", model, phases).real / len(self._phase_differences)
            order = best_order(similarity)
        return similarity / (model.var(axis=1).mean(axis=1) + VARIANCE_FLOOR)[:, None, None]

    def _refine(self, activity: Array, similarity: Array, order: Array) -> tuple[Array, float]:
        """Match each bin to the delays and to the octave on either side. Gives the order and its score."""
        bins = np.arange(len(order))[:, None]
        running = np.zeros((len(order) + 1, *activity.shape[1:]), np.float32)
        for _ in range(ROUNDS):
            ordered = activity[bins, order]
            for index, each in enumerate(ordered):  # several times quicker than cumsum down the first axis
                np.add(running[index], each, out=running[index + 1])
            near = running[self._stops] - running[self._starts] - ordered
            lengths = np.sqrt(np.einsum("fkt,fkt->f", near, near) / order.shape[1] + 1e-12)
            scores = DELAY_WEIGHT * similarity + near @ activity.swapaxes(1, 2) / lengths[:, None, None]
            order = best_order(scores)
        return order, float(
            self._bin_weights @ np.take_along_axis(scores, order[:, :, None], 2).sum(axis=(1, 2))
        )


def _activity(masks: Array) -> Array:
    """(bin, source, frame): centred, and of unit length."""
    centred = masks - masks.mean(axis=1, keepdims=True)
    centred /= np.sqrt(np.einsum("ktf,ktf->kf", centred, centred) + 1e-9)[:, None]
    return np.ascontiguousarray(centred.transpose(2, 0, 1))
