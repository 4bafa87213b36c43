"""Remembering where each output's talker sits, so that a talker who returns gets the same output."""

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.numerics.assignment import best_order
from flowbss.numerics.matrices import stacked
from flowbss.numerics.statistics import correlations

FAINT = 0.05  # a source with this share of a bin is as likely to be a leak
RESOLUTION = 0.01  # directions that differ by less than this share of a bin's power count as one


class SourceMatcher:
    """A seat is a source's correlation with each microphone, bin by bin. It needs no filters, so it
    serves every method."""

    def __init__(self, by_bin: bool = False, renewal: float = 1) -> None:
        """`by_bin` is for methods that leave every bin in an order of its own. A `renewal` below one
        remembers for longer, which suits windows that overlap."""
        self._by_bin, self._renewal = by_bin, renewal
        self._known: tuple[Array, Array] | None = None

    def assign(self, mixture: Spectra, sources: Spectra) -> Array:
        """The (bin, output) order that puts these sources on their talkers' outputs, and remembers them."""
        steering, energies = _steering_vectors(mixture, sources)
        order = np.broadcast_to(np.arange(len(sources)), energies.shape)
        if self._known is not None:
            similarity = _similarity(*self._known, steering, energies)
            order = np.broadcast_to(
                best_order(similarity if self._by_bin else similarity.sum(axis=0)), order.shape
            )
            steering = np.take_along_axis(steering, order[:, None], 2)
            energies = np.take_along_axis(energies, order, 1)
            # What leaks into a resting talker's output is faint, and must not wear the memory down.
            old, new = (
                (each if self._by_bin else each.sum(axis=0)[None]) ** 2 for each in (self._known[1], energies)
            )
            kept = old / (old + self._renewal * new + 1e-300)
            steering += kept[:, None] * (self._known[0] - steering)
            energies += kept * (self._known[1] - energies)
        self._known = steering, energies
        return order


def _steering_vectors(mixture: Spectra, sources: Spectra) -> tuple[Array, Array]:
    """Correlations (bin, microphone, source) and energies (bin, source), for each frame."""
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
    # Whitening by all of them sets different seats at right angles, however close the microphones are.
    white = np.abs(np.linalg.solve(gram + RESOLUTION * np.eye(gram.shape[1]), gram))
    own, count = np.einsum("fkk->fk", white) + 1e-30, old_energies.shape[1]
    coherence = white[:, :count, count:] ** 2 / (own[:, :count, None] * own[:, None, count:])
    level = np.sqrt(old_energies.sum(axis=1)) * np.sqrt(new_energies.sum(axis=1))
    bin_weights = level / (level + 0.01 * level.mean() + 1e-300)
    # Being louder makes a talker no surer to be there, or one who moved would be pushed off their output.
    presences = [share / (share + FAINT) for share in shares]
    return np.einsum("f,fi,fj,fij->fij", bin_weights, *presences, coherence - 0.5)
