"""The sources and clipped mixtures of the thesis's experiments."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scenes import load

SAMPLES, RATE = 2048, 16000
KINDS = "sine", "Gaussian", "speech"
# For each source, the amplitude and the radians per sample of each partial.
FEW_SINES = [
    [(3, 0.02), (0.8, 3.5), (0.8, 4.1), (0.5, 4.5)],
    [(3.4, 0.03), (0.5, 2.2), (0.6, 1.4), (0.2, 3.7)],
    [(3.7, 0.015), (0.8, 3.6), (0.3, 2.4), (0.5, 2.7)],
]
MANY_SINES = [
    [(0.02, 0.054), (0.09, 0.031)],
    [(0.03, 0.029), (0.07, 0.924)],
    [(0.08, 0.074), (0.04, 0.430)],
    [(0.15, 0.189), (0.04, 0.185)],
    [(0.43, 0.687), (0.03, 0.905)],
    [(0.16, 0.018), (0.05, 0.034)],
    [(0.06, 0.036), (0.05, 0.025)],
    [(0.07, 0.062), (0.08, 0.040)],
    [(0.06, 0.078), (0.07, 0.094)],
    [(0.45, 0.081), (0.07, 0.092)],
]


@dataclass(frozen=True)
class Case:
    sources: int
    clipped: float  # % of the samples of the mixtures that clip
    disjoint: float  # % of the time with one source alone. At 100, they take equal turns.
    frame: int
    both: bool = True


@cache
def _speech(scenes: Path) -> np.ndarray:
    """The louder half of the dry voices' pieces."""
    voices = np.concatenate([scene.references for scene in load(scenes, "panned3")])
    pieces = voices[:, : voices.shape[1] // SAMPLES * SAMPLES].reshape(len(voices), -1, SAMPLES)
    levels = pieces.std(axis=2)
    return pieces[levels > np.median(levels, axis=1, keepdims=True)]


def _sources(scenes: Path, kind: str, count: int, rng: np.random.Generator) -> np.ndarray:
    if kind == "sine":
        partials = (FEW_SINES if count <= len(FEW_SINES) else MANY_SINES)[:count]
        n = np.arange(1, SAMPLES + 1)
        return np.array([sum(size * np.sin(pace * n) for size, pace in source) for source in partials])
    if kind == "Gaussian":
        return rng.normal(size=(count, SAMPLES))
    return rng.choice(_speech(scenes), count, replace=False)


def trial(scenes: Path, kind: str, case: Case, seed: int) -> tuple[np.ndarray, np.ndarray, float]:
    """The sources, their two clipped mixtures, and the level at which those clip."""
    rng = np.random.default_rng([seed, case.sources])
    mixing = rng.uniform(-1, 1, (2, case.sources))
    sources = _sources(scenes, kind, case.sources, rng)
    if case.disjoint == 100:
        alone, speakers = np.arange(SAMPLES), np.arange(SAMPLES) * case.sources // SAMPLES
    else:
        alone = rng.permutation(SAMPLES)[: round(case.disjoint / 100 * SAMPLES)]
        speakers = rng.integers(case.sources, size=len(alone))
    sources[:, alone] *= np.arange(case.sources)[:, None] == speakers
    sources /= np.abs(sources).max(axis=1, keepdims=True)
    mixture = (mixing / np.abs(mixing).max() @ sources).astype(np.float32)
    clipping = mixture if case.both else mixture[:1]
    level = np.float32(np.quantile(np.abs(clipping), 1 - case.clipped / 100))
    np.clip(clipping, -level, level, out=clipping)
    return sources, mixture, float(level)
