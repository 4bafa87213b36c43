"""Cross-spectra of two tracks under a time map, whitened by the phase transform (GCC-PHAT)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import irfft, rfft
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from flowbss.arrays import Array
from flowbss.screening.clocks.time_map import TimeMap
from flowbss.screening.clocks.tracks import LEVEL_RATE, RATE, Track

FRAME = 4096
HOP = FRAME / 2 / RATE  # seconds
FREQUENCIES = np.fft.rfftfreq(FRAME, 1 / RATE)
REACH = int(0.06 * RATE)  # samples: the longest delay that is sought

_TAPER = np.hanning(FRAME).astype(np.float32)
_BAND = (FREQUENCIES > 100) & (FREQUENCIES < 3700)
_SEGMENT = 8  # frames, at least
_MOST_SEGMENTS = 450
_CLEAR_PEAK, _CLEAR_MATCH = 7, 5  # standard deviations of what unrelated sounds give


def advance(seconds: Array) -> Array:
    """(delay, bin): the factors that take these delays out of spectra."""
    turns = np.multiply.outer(seconds, FREQUENCIES)
    angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.cos(angles) + np.complex64(1j) * np.sin(angles)


def correlation(spectra: Array) -> Array:
    """At delays from -REACH to REACH samples."""
    return irfft(spectra)[..., np.arange(-REACH, REACH + 1)]


def _steady_peaks(track: Track) -> Array:
    """By what factor each bin stands out from its neighbours in the quieter frames."""
    starts = np.unique(np.linspace(0, track.seconds / HOP, 150).astype(int)) * FRAME // 2
    frames = np.concatenate([track.frames(start, FRAME) for start in starts[:, None]])
    floor = np.percentile(np.abs(rfft(frames * _TAPER)), 25, axis=0)
    return floor / (median_filter(floor, 31) + 1e-30)


@dataclass(frozen=True)
class Pair:
    reference: Track
    other: Track

    def overlap(self, clock: TimeMap) -> tuple[float, float]:
        return max(0, clock.when(0)), min(self.reference.seconds, clock.when(self.other.seconds))

    def frame_times(self, clock: TimeMap, span: tuple[float, float] = (0, np.inf)) -> Array:
        """The centres of the frames in a span that both tracks hold."""
        start, stop = self.overlap(clock)
        start, stop = max(start, span[0]), min(stop, span[1])
        return np.arange(np.ceil(start / HOP) + 1, np.floor(stop / HOP)) * HOP

    def spectra(self, clock: TimeMap, times: Array) -> Array:
        """(frame, bin), of magnitude 1 or 0. A delay in them is what the map's lag is short of."""
        theirs = (times + clock.lag(times)) * RATE
        product, level = advance((theirs - np.rint(theirs)) / RATE), np.zeros(len(FREQUENCIES))
        for track, centres, turn in (self.reference, times * RATE, np.conj), (self.other, theirs, np.asarray):
            spectra = rfft(track.frames(np.rint(centres).astype(int) - FRAME // 2, FRAME) * self._taper)
            size = np.abs(spectra) + np.float32(1e-30)
            product *= turn(spectra) * (1 / size)
            level += np.log(size).mean(0)
        passing_tones = maximum_filter1d(level - uniform_filter1d(level, 51) > 1.4, 3)
        return product * (_BAND & ~(self._tones | passing_tones))

    @cached_property
    def _tone_heights(self) -> Array:
        return np.minimum(_steady_peaks(self.reference), _steady_peaks(self.other))

    @cached_property
    def _taper(self) -> Array:
        """Very loud hum would leak into every bin through the usual one."""
        return _TAPER**2 if self._tone_heights.max() > 100 else _TAPER

    @cached_property
    def _tones(self) -> Array:
        """The bins of hum. It is coherent on any two occasions, and at many delays."""
        heights = self._tone_heights
        return maximum_filter1d(heights > 1.5, 3) | maximum_filter1d(heights > 50, 11)  # a strong one leaks

    def liveliness(self, clock: TimeMap, times: Array) -> tuple[float, float]:
        """The share of these times at which both tracks, and either track, have something like speech."""
        ours, theirs = (
            track.liveliness.take((moments * LEVEL_RATE).astype(int), mode="clip")
            for track, moments in ((self.reference, times), (self.other, times + clock.lag(times)))
        )
        return float(np.minimum(ours, theirs).mean()), float(np.maximum(ours, theirs).mean())

    def segments(self, clock: TimeMap, times: Array, frames: int = _SEGMENT) -> "Segments":
        parts = np.array_split(times, np.clip(len(times) // frames, 1, _MOST_SEGMENTS))
        spectra = np.empty((len(parts), len(FREQUENCIES)), np.complex64)
        lively = np.empty((2, len(parts)))
        for index, part in enumerate(parts):
            spectra[index] = self.spectra(clock, part).mean(0)
            lively[:, index] = self.liveliness(clock, part)
        return Segments(
            np.array([part.mean() for part in parts]), len(times) * HOP / len(parts), spectra, *lively
        )


@dataclass(frozen=True, eq=False)
class Segments:
    """Mean cross-spectra of stretches of a few seconds."""

    times: Array
    seconds: float
    """Of each one."""
    spectra: Array
    lively: Array
    """How much of each has something like speech in both tracks, so that they should have it in common."""
    lively_in_either: Array

    def strongest_delay(self) -> float:
        """Of the shared segments together, in seconds. It may be as long as half a frame."""
        peak = (irfft(self.spectra[self.shared]) ** 2).sum(0).argmax()
        return float(np.fft.fftfreq(FRAME, RATE / FRAME)[peak])

    @cached_property
    def peaks(self) -> tuple[Array, Array]:
        """Each segment's strongest delay in seconds, of either polarity, and how far it stands out."""
        sizes = np.abs(correlation(self.spectra))
        spread = np.median(sizes, axis=1) / 0.6745 + 1e-12
        return (sizes.argmax(1) - REACH) / RATE, sizes.max(1) / spread

    @cached_property
    def matches(self) -> Array:
        """How like its neighbours each one is. That shows in an echoing room, where no delay stands out."""
        found = np.zeros(len(self.times))
        spectra = rfft(correlation(self.spectra))  # of the delays that are in reach
        for index, own in enumerate(spectra):
            around = spectra[max(0, index - 8) : index + 9].sum(0) - own
            terms = (own * around.conj()).real
            found[index] = terms.sum() / (np.sqrt(1.3 * (terms**2).sum()) + 1e-12)  # adjacent bins are alike
        return found

    @cached_property
    def shared(self) -> Array:
        """Whether both tracks hold the same sound in each."""
        return (self.peaks[1] > _CLEAR_PEAK) | (self.matches > _CLEAR_MATCH)
