"""Permutation alignment across windows: talkers are recognised by their steering vectors.

A talker who pauses and returns at the same position therefore gets the same output again.
"""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.numerics.assignment import best_order
from flowbss.numerics.matrices import stacked
from flowbss.numerics.statistics import correlations

FAINT = 0.05  # a source with this share of a bin is as likely to be a leak
RESOLUTION = 0.01  # directions that differ by less than this share of a bin's power count as one


class SourceMatcher:
    """Remembers a steering vector for each output and bin, and matches new sources to them.

    A steering vector says how a source reaches each microphone. Here it is estimated as the source's
    correlation with the microphones, which needs no demixing filters and so works for every method.
    """

    def __init__(self, by_bin: bool = False, renewal: float = 1) -> None:
        """`by_bin` matches each bin separately, for methods that do not align their bins.

        A `renewal` below one updates the memory more slowly, which suits windows that overlap.
        """
        self._by_bin, self._renewal = by_bin, renewal
        self._known: tuple[Array, Array] | None = None

    def assign(self, mixture: Spectra, sources: Spectra) -> Array:
        """The (bin, output) order that puts each source on its talker's output. It also updates the memory.

        `mixture` is (channel, bin, frame), and `sources` is (source, bin, frame).
        """
        steering, energies = _steering_vectors(mixture, sources)
        order = np.broadcast_to(np.arange(len(sources)), energies.shape)
        if self._known is not None:
            similarity = _similarity(*self._known, steering, energies)
            order = np.broadcast_to(
                best_order(similarity if self._by_bin else similarity.sum(axis=0)), order.shape
            )
            steering = np.take_along_axis(steering, order[:, None], 2)
            energies = np.take_along_axis(energies, order, 1)
            # Weight by energy, so that crosstalk in a silent talker's output does not overwrite the memory.
            old, new = (
                (each if self._by_bin else each.sum(axis=0)[None]) ** 2 for each in (self._known[1], energies)
            )
            kept = old / (old + self._renewal * new + 1e-300)
            steering += kept[:, None] * (self._known[0] - steering)
            energies += kept * (self._known[1] - energies)
        self._known = steering, energies
        return order


def _steering_vectors(mixture: Spectra, sources: Spectra) -> tuple[Array, Array]:
    """Unnormalised steering vectors (bin, microphone, source) and energies (bin, source), as frame means."""
    gain = 1 / max(float(np.abs(mixture[:, ::4]).max()), 1e-30)  # keeps float32 products in range
    steering, products = (stacked(correlations(each, sources, gain)) for each in (mixture, sources))
    scale = 1 / (gain**2 * sources.shape[2])
    return scale * steering, scale * np.einsum("fkk->fk", products).real


def _similarity(old_steering: Array, old_energies: Array, new_steering: Array, new_energies: Array) -> Array:
    """(bin, old, new): positive for the same talker, negative for another, small where either is faint."""
    shares, directions = [], []
    for steering, energies in ((old_steering, old_energies), (new_steering, new_energies)):
        shares.append(energies / (energies.sum(axis=1, keepdims=True) + 1e-300))
        lengths = np.linalg.norm(steering, axis=1, keepdims=True) + 1e-300
        directions.append(steering / lengths * np.sqrt(shares[-1])[:, None])
    both = np.concatenate(directions, axis=2)
    gram = both.conj().swapaxes(1, 2) @ both
    # Close microphones make all steering vectors nearly parallel. Whitening by the old and new vectors
    # together makes those of different positions nearly orthogonal, and keeps equal ones parallel.
    white = np.abs(np.linalg.solve(gram + RESOLUTION * np.eye(gram.shape[1]), gram))
    own, count = np.einsum("fkk->fk", white) + 1e-30, old_energies.shape[1]
    coherence = white[:, :count, count:] ** 2 / (own[:, :count, None] * own[:, None, count:])
    level = np.sqrt(old_energies.sum(axis=1)) * np.sqrt(new_energies.sum(axis=1))
    bin_weights = level / (level + 0.01 * level.mean() + 1e-300)
    # Presence saturates with level. Otherwise a loud talker who has moved would lose their output.
    presences = [share / (share + FAINT) for share in shares]
    return np.einsum("f,fi,fj,fij->fij", bin_weights, *presences, coherence - 0.5)
