"""Rendered scenes, and their scores.

A scenes folder holds SET/NN/mix.wav, what the microphones hear, and SET/NN/ref.wav, with one channel for
each source as the first microphone hears it alone.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import fast_bss_eval
import numpy as np
import soundfile

from flowbss.metrics.si_sdr import si_sdr
from flowbss.numerics.assignment import best_order

# The minute-long sets are scored in 5 s pieces that start at these times, clear of pauses and moves.
PIECES = {"stream": (10, 15, 32, 37, 45, 50, 55), "moved": (10, 15, 20, 25, 40, 45, 50, 55)}


class Score(NamedTuple):
    sdr_gain: float
    si_sdr_gain: float
    sir: float


@dataclass
class Scene:
    set: str
    mixture: np.ndarray
    references: np.ndarray
    rate: int

    @property
    def sources(self) -> int:
        return len(self.references)

    def score(self, estimates: np.ndarray) -> Score:
        """Means over the sources, under one assignment of outputs for the whole scene."""
        estimates = estimates + np.random.default_rng(0).normal(0, 1e-9, estimates.shape)
        estimates = estimates[best_order(_sdr(self.references, estimates))]
        spans = [slice(start * self.rate, (start + 5) * self.rate) for start in PIECES.get(self.set, ())]
        scores = [
            _score(self.references[:, span], estimates[:, span], self.mixture[:1, span])
            for span in spans or [slice(None)]
        ]
        return Score(*np.mean(scores, axis=0))


def _sdr(references: np.ndarray, estimates: np.ndarray) -> np.ndarray:
    """BSS Eval's SDR with 512 taps: (reference, estimate)."""
    return -fast_bss_eval.sdr_loss(estimates, references, pairwise=True, clamp_db=80)


def _score(references: np.ndarray, estimates: np.ndarray, microphone: np.ndarray) -> Score:
    untouched = microphone.repeat(len(references), axis=0)
    sdr, scale_invariant = (
        np.diag(measure(references, estimates) - measure(references, untouched)).mean()
        for measure in (_sdr, si_sdr)
    )
    return Score(
        sdr, scale_invariant, fast_bss_eval.bss_eval_sources(references, estimates, clamp_db=80)[1].mean()
    )


def read(scene: Path) -> Scene:
    (mixture, rate), (references, _) = (
        soundfile.read(scene / f, always_2d=True) for f in ("mix.wav", "ref.wav")
    )
    return Scene(scene.parent.name, mixture.T.copy(), references.T.copy(), rate)


def load(folder: Path, name: str) -> list[Scene]:
    return [read(scene) for scene in sorted((folder / name).iterdir())]
