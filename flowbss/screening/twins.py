"""Safety tracks: a second copy of a microphone at a lower gain, which is whole where the first one clips."""

from typing import NamedTuple

import numpy as np

from flowbss.arrays import Array, Audio

LEAST_GAIN, LEAST_LIKENESS = 1.2, 0.7  # of a channel over its safety track; their correlation, clipped or not
KNEE = 0.4  # of a channel's peak; a limiter or a clipper leaves what is below alone
MOST_RESIDUAL = 1e-3  # of the steps between samples; two microphones differ by far more
TOLERANCE = 8.0  # standard deviations of the residual
FEWEST_SAMPLES, MOST_SAMPLES = 64, 1 << 17


class Twin(NamedTuple):
    loud: int
    safety: int
    gain: float
    offset: float
    knee: float
    tolerance: float

    def lost(self, audio: Audio) -> Array:
        """True for the samples at which the loud channel falls short of its safety track."""
        loud = audio[self.loud]
        return (np.abs(loud) > self.knee) & ((self.whole(audio) - loud) * np.sign(loud) > self.tolerance)

    def whole(self, audio: Audio) -> Array:
        return np.float32(self.gain) * audio[self.safety] + np.float32(self.offset)


def find_twins(audio: Audio) -> list[Twin]:
    """Each channel is in one pair at most."""
    if audio.shape[1] < FEWEST_SAMPLES:
        return []
    stride = -(-audio.shape[1] // MOST_SAMPLES)
    samples = audio[:, :-1:stride].astype(np.float64)
    steps = audio[:, 1::stride] - samples
    products = steps @ steps.T
    sizes = np.sqrt(np.diag(products)) + 1e-100
    likeness = np.abs(products) / sizes / sizes[:, None] * (sizes[:, None] > sizes)
    found: list[Twin] = []
    for loud in np.flatnonzero(likeness.max(axis=1) > LEAST_LIKENESS).tolist():
        for safety in np.argsort(-likeness[loud])[:3].tolist():
            free = not {loud, safety} & {row for each in found for row in each[:2]}
            if (
                free
                and likeness[loud, safety] > LEAST_LIKENESS
                and (twin := _twin(samples, steps, loud, safety))
            ):
                found.append(twin)
    return found


def _twin(samples: Array, steps: Array, loud: int, safety: int) -> Twin | None:
    knee = KNEE * np.abs(samples[loud]).max()
    linear = np.maximum(np.abs(samples[loud]), np.abs(samples[loud] + steps[loud])) < knee
    own, other = steps[loud, linear], steps[safety, linear]
    if len(own) < FEWEST_SAMPLES or (own @ other) ** 2 <= (1 - MOST_RESIDUAL) * (own @ own) * (other @ other):
        return None
    gain = own @ other / (other @ other)
    residual = samples[loud, linear] - gain * samples[safety, linear]
    tolerance = TOLERANCE * residual.std() + 1e-3 * knee
    return Twin(loud, safety, gain, residual.mean(), knee, tolerance) if abs(gain) >= LEAST_GAIN else None


def mended(audio: Audio, twins: list[Twin]) -> Audio:
    """A copy in which the lost samples come from the safety tracks. All others are unchanged."""
    out = audio.copy()
    for twin in twins:
        np.copyto(out[twin.loud], twin.whole(audio), where=twin.lost(audio))
    return out


def from_safety_tracks(audio: Audio, clip_mask: Array) -> tuple[Audio, Array]:
    """With the clipped samples taken from safety tracks, and the mask of those that are clipped there too."""
    audio, clip_mask = audio.copy(), clip_mask.copy()
    for twin in find_twins(audio):
        clipped = clip_mask[twin.loud] != 0
        np.copyto(audio[twin.loud], twin.whole(audio), where=clipped)
        clip_mask[twin.loud] *= clip_mask[twin.safety] != 0
    return audio, clip_mask
