"""Candidates for talkers: summaries of the speech that a window holds from each place."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.ndimage import uniform_filter

from flowbss.arrays import Array, Spectra
from flowbss.enhancement.noise import NoiseWhitened
from flowbss.numerics.grid import Grid
from flowbss.numerics.smoothing import band_sum
from flowbss.separation.masks.guided_cacgmm import GuidedMixture
from flowbss.talkers.segments import SEGMENT, group_segments, loud_segments
from flowbss.talkers.signatures import Whitening, at_microphones, less_noise, noise_coherence, pointedness
from flowbss.talkers.voices import Voice

PRIOR_HERTZ = (None, None, 250.0, 250.0, 250.0, 250.0)  # for each round of EM; None is the whole frame
RING_HERTZ, HOLE_BINS = 200.0, 2  # the neighbours that vouch for a point, less those that its window leaks to
FEWEST_SECONDS = 0.25
MACHINE_GAIN = 2.5  # the noise that a signature holds, against the noise's lulls
PEAK_HERTZ, AROUND_HERTZ, AROUND_SECONDS = 50.0, 300.0, 0.6
LEADING = 0.5  # of a frame


@dataclass(frozen=True)
class Candidate:
    """All that is kept of some speech."""

    halves: Array
    """(2, bin, row, column): the summed signatures of every other segment, and of the rest."""
    windows: Counter[float]
    """Its milliseconds of speech in each window, by the window's start."""
    presence: float
    """How far it stands above the noise, summed over the seconds."""
    voice: Voice
    moment: float
    """A time at which it is heard."""
    unity: float = math.inf
    """The log odds that it is one person."""
    leads: Array = field(default_factory=lambda: np.empty(0))
    """The times of the frames that are mostly its."""
    peaks: float = math.inf
    """Its `contrast`, summed like `presence`."""
    moves: tuple["Candidate", ...] = ()
    """The candidates that it was joined from, if only the voice links them."""

    @property
    def contrast(self) -> float:
        """How far its levels lie from those around them, in dB. Speech has 4 or 5, and traffic under 3."""
        return self.peaks / self.presence

    @property
    def seats(self) -> tuple["Candidate", ...]:
        return self.moves or (self,)

    @property
    def seconds(self) -> float:
        return self.windows.total() / 1000

    @property
    def longest(self) -> float:
        """Its most seconds in one window. Scraps add up over a long recording, but never to a sentence."""
        return max(self.windows.values()) / 1000

    def merged(self, other: "Candidate", odds: float) -> "Candidate":
        return Candidate(
            self.halves + other.halves,
            self.windows + other.windows,
            self.presence + other.presence,
            self.voice + other.voice,
            min(self.moment, other.moment),
            min(self.unity, other.unity, odds),
            np.append(self.leads, other.leads),
            self.peaks + other.peaks,
            self.seats + other.seats if self.moves or other.moves else (),
        )

    def with_seats_of(self, other: "Candidate") -> "Candidate":
        """One person at the places of both."""
        return replace(self.merged(other, math.inf), moves=self.seats + other.seats)


def find_candidates(
    spectra: Spectra, cepstra: Array, times: Array, grid: Grid
) -> tuple[list[Candidate], Array]:
    """A window's candidates, and its noise's coherence. `cepstra` and `times` are those of its frames."""
    white = NoiseWhitened(spectra, grid)
    coherence, presence = noise_coherence(white, grid), white.presence()
    segments = loud_segments(presence.mean(axis=1), grid.frames(SEGMENT))
    band = slice(None, None, 2)  # a window makes neighbouring bins much alike
    whitening = Whitening(coherence[band])
    if not white.eventful or not (
        groups := group_segments(spectra[:, band], presence[:, band], segments, whitening)
    ):
        return [], coherence
    masks, loud = _posteriors(white, presence, groups, grid), np.isin(np.arange(white.frames), segments)
    masks[:, loud], masks[:, ~loud] = held_out(masks[:, loud] * presence[loud], grid), 0
    return summarised(white, presence, masks, cepstra, times, grid), coherence


def summarised(
    white: NoiseWhitened, presence: Array, masks: Array, cepstra: Array, times: Array, grid: Grid
) -> list[Candidate]:
    """A candidate for each of the (candidate, frame, bin) masks that holds enough speech."""
    halves = np.arange(white.frames) // grid.frames(SEGMENT) % 2 == np.arange(2)[:, None]
    levels, candidates = presence.mean(axis=1), []
    machine = MACHINE_GAIN * pointedness(white, grid)
    contrasts = _contrasts(white.power, grid)
    for mask in masks:
        weights = mask * presence
        shares = weights.mean(axis=1) / levels
        if (seconds := float(shares.sum()) * grid.seconds) >= FEWEST_SECONDS:
            points = weights / white.power
            sums = white.frame_covariances(halves & (shares > 0), points[None]) * (white.frames * white.size)
            if machine:  # or a talker's signature would change whenever it starts or stops
                sums = less_noise(sums, (halves @ points) * (white.size * machine))
            voice = Voice.of(cepstra, shares**4 * grid.seconds)  # from the frames that it has to itself
            loudness = float(shares @ levels) * grid.seconds
            moment, windows = float(times[shares.argmax()]), Counter({times[0]: round(1000 * seconds)})
            signatures, leads = at_microphones(white, sums), times[: len(shares)][shares > LEADING]
            peaks = loudness * float(np.vdot(weights, contrasts) / weights.sum())
            candidates.append(Candidate(signatures, windows, loudness, voice, moment, math.inf, leads, peaks))
    return candidates


def _contrasts(power: Array, grid: Grid) -> Array:
    """How far each (frame, bin) lies from the level around it, in dB, as syllables and harmonics do."""
    levels = 10 * np.log10(
        uniform_filter(power, (grid.frames(SEGMENT / 2), grid.bins(PEAK_HERTZ))).clip(1e-6)
    )
    return np.abs(levels - uniform_filter(levels, (grid.frames(AROUND_SECONDS) | 1, grid.bins(AROUND_HERTZ))))


def held_out(evidence: Array, grid: Grid) -> Array:
    """Each class's share of each point, judged by the (class, frame, bin) evidence around it alone.

    Where people talk at once, masks take them apart. But a mask that had seen its own point would also split
    one talker into two that differ. Held-out masks leave those halves alike.
    """
    ring = band_sum(evidence, max(2 * HOLE_BINS, grid.bins(RING_HERTZ) // 2)) - band_sum(evidence, HOLE_BINS)
    ring = np.square(ring.clip(0))
    return ring / (ring.sum(axis=0) + 1e-9)


def _posteriors(white: NoiseWhitened, presence: Array, groups: list[Array], grid: Grid) -> Array:
    """(group, frame, bin), from a model that starts from each group's frames."""
    members = np.array([np.isin(np.arange(white.frames), group) for group in groups], np.float32)
    model = GuidedMixture(
        white, white.frame_covariances(members, (presence / white.power)[None]), members + 0.1
    )
    *learning, last = (grid.bins(hertz) if hertz else None for hertz in PRIOR_HERTZ)
    for bins in learning:
        model.refit(bins=bins)
    return model.masks(bins=last)
