"""How channels stand to each other: whether they share sound, how late, and whether both ways."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flowbss.arrays import Array, Audio, runs
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT

FRAME, LOWEST, HIGHEST = 0.128, 250.0, 4000.0  # seconds and hertz
BAND = 16  # bins
FEWEST_FRAMES, LEAST_TOGETHER = 16, 0.1
MOST_STOPS = 3  # a channel that is digitally silent more often has a noise gate, or is a caller
ABOVE_ROOM = 3.0  # dB
SHARED = 0.004  # the mean squared coherence of phases; a distant, noisy microphone has twice as much
FAINT_SHARE = 0.15  # of the other channel's loud frames
LEAST_BLEED, LEAST_HEARING = 0.03, 0.3  # the coherence in those, and its share of that in all
ABOVE_HISS = 4.0  # dB above a channel's floor
NO_HISS = 22.0  # dB; a floor so far below a channel's loud moments hides nothing
CLOSE = 12.0  # dB by which the levels of an array's microphones move against each other, at most
TOGETHER = 0.7  # the correlation of two microphones' levels
RARE = 0.03  # of the time; a talker may say so little
PLAIN = 0.9  # of the coherence that lies in its real part, when a mix has no delays


class Relations:
    """Of the channels of some excerpts. `spectra` are (bin, channel, frame), each with a peak of one."""

    def __init__(self, audio: Audio, rate: int) -> None:
        self.frame = fast_length(round(FRAME * rate))
        stft = STFT(self.frame, self.frame, "HANNING", self.frame)
        first, last = np.searchsorted(stft.frequencies(rate), [LOWEST, HIGHEST])
        self.bins = slice(first, last - (last - first) % BAND)
        scaled = audio / (np.abs(audio).max(axis=1, keepdims=True, initial=0) + np.float32(1e-30))
        spectra = stft.analyse(scaled)[:, self.bins]
        self.spectra = np.ascontiguousarray(spectra[..., _telling_frames(spectra)].swapaxes(0, 1))
        self.usable = self.spectra.shape[2] >= FEWEST_FRAMES and len(self.spectra) >= BAND

    @cached_property
    def _phases(self) -> Array:
        return self.spectra / (np.abs(self.spectra) + np.float32(1e-20))

    @cached_property
    def cross(self) -> Array:
        """(bin, channel, channel): the mean product of the phases, over the frames in which both sound."""
        return self._phases @ self._phases.conj().swapaxes(1, 2) / self._together

    @cached_property
    def _together(self) -> Array:
        sounding = np.asarray(self.spectra.any(axis=0), np.float32)
        return (sounding @ sounding.T).clip(FEWEST_FRAMES)

    @cached_property
    def coherence(self) -> Array:
        """(channel, channel), less the most that chance gives."""
        return (
            np.square(np.abs(self.cross)).mean(axis=0) - (1 + 4 / np.sqrt(len(self.cross))) / self._together
        )

    @cached_property
    def _levels(self) -> Array:
        """(band, channel, frame) in dB."""
        powers = np.square(np.abs(self.spectra)).reshape(-1, BAND, *self.spectra.shape[1:]).mean(axis=1)
        return 10 * np.log10(powers / (powers.mean(axis=2, keepdims=True) + 1e-30) + 1e-9)

    @cached_property
    def _clear(self) -> Array:
        """(band, channel, frame): True unless the channel's own hiss may be all that it has."""
        floor, loud = np.quantile(self._levels, [0.15, 0.95], axis=2, keepdims=True)
        return (self._levels > floor + ABOVE_HISS) | (loud - floor > NO_HISS)

    def _ratios(self, channel: int, other: int) -> tuple[Array, Array]:
        """In each band, `other`'s loud frames and `channel`'s levels against it there, lowest first."""
        levels = self._levels
        loud = np.argsort(levels[:, other], axis=1)[:, levels.shape[2] // 2 :]
        ratios = np.take_along_axis(levels[:, channel] - levels[:, other], loud, axis=1)
        order = np.argsort(ratios, axis=1)
        return np.take_along_axis(loud, order, axis=1), np.take_along_axis(ratios, order, axis=1)

    def swing(self, channel: int, other: int) -> float:
        """By how many dB the two levels move against each other, band by band."""
        ratios = self._ratios(channel, other)[1]
        tail = ratios.shape[1] // 10
        return float(np.median(ratios[:, -1 - tail] - ratios[:, tail]))

    def seesaw(self, channel: int, other: int) -> float:
        """The same for whole syllables. It is large only if each of the two is near a talker of its own."""
        own, others = self._levels[:, channel], self._levels[:, other]
        weights = 10 ** (np.maximum(own, others) / 20)
        loudness = weights.sum(axis=0)
        ratios = np.median(sliding_window_view(((own - others) * weights).sum(axis=0) / loudness, 3), axis=1)
        return float(
            np.ptp(np.quantile(ratios[loudness[1:-1] >= np.median(loudness[1:-1])], [RARE, 1 - RARE]))
        )

    def is_adrift(self, channel: int, other: int) -> bool:
        """Whether the two rise and fall together in each band, though their waveforms do not match."""
        own, others = (
            each - each.mean(axis=1, keepdims=True) for each in self._levels.swapaxes(0, 1)[[channel, other]]
        )
        alike = (own * others).sum() > TOGETHER * np.linalg.norm(own) * np.linalg.norm(others)
        return bool(alike and self.coherence[channel, other] < SHARED)

    def hears(self, channel: int, other: int) -> bool:
        """Whether `channel` still has `other`'s sound where it is faintest against it.

        A microphone has, as bleed. A playback channel has not, though the microphones may have its sound.
        Where a channel's own hiss would drown the bleed, nothing can be told.
        """
        if self.coherence[channel, other] < SHARED:
            return False
        frames = self._ratios(channel, other)[0]
        clear = np.take_along_axis(self._clear[:, channel] & self._clear[:, other], frames, axis=1)
        faint = np.zeros_like(self._clear[:, channel])
        count = max(4, round(FAINT_SHARE * frames.shape[1]))
        np.put_along_axis(faint, frames, clear & (clear.cumsum(axis=1) <= count), axis=1)
        products = self._phases[:, channel] * self._phases[:, other].conj() * np.repeat(faint, BAND, axis=0)
        agreement = (np.square(np.abs(products.sum(axis=1))) - np.square(np.abs(products)).sum(axis=1)).sum()
        pairs = BAND * (faint.sum(axis=1) * (faint.sum(axis=1) - 1)).sum()
        return bool(agreement > pairs * max(LEAST_BLEED, LEAST_HEARING * self.coherence[channel, other]))

    def is_array(self, channels: list[int]) -> bool:
        """Whether these are microphones close together, as far as their first few show."""
        first, *others = channels[:4]
        return not self.is_plain_mix(channels) and all(
            max(self.swing(each, first), self.seesaw(each, first)) < CLOSE for each in others
        )

    def is_plain_mix(self, channels: list[int]) -> bool:
        """Whether they differ by gains alone, as the channels of a studio mix do."""
        pairs = self.cross[:, channels[0], channels[1:]]
        chance = (1 / self._together[channels[0], channels[1:]]).sum() / 2
        shared = self.coherence[channels[0], channels[1:]].sum()
        real = np.square(pairs.real).mean(axis=0).sum() - chance
        same_in_all_bins = np.square(pairs.real.mean(axis=0)).sum() > shared / 2
        return bool(real > PLAIN * shared and same_in_all_bins and self.swing(*channels[:2]) > CLOSE / 2)


def _telling_frames(spectra: Array) -> Array:
    """Where enough are left: not those in which a microphone has stopped, nor those of room tone.

    In both, a real microphone would seem deaf.
    """
    powers = np.square(np.abs(spectra)).sum(axis=1)
    kept = powers.any(axis=0)
    powers = powers[[len(runs(each == 0)) <= MOST_STOPS for each in powers]]
    if len(powers) and (together := powers.all(axis=0)).sum() >= max(
        FEWEST_FRAMES, LEAST_TOGETHER * kept.sum()
    ):
        levels = 10 * np.log10(powers + 1e-30).mean(axis=0)
        loud = together & (levels > np.quantile(levels[together], 0.1) + ABOVE_ROOM)
        return loud if loud.any() else together
    return np.asarray(kept)
