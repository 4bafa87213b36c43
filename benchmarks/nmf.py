"""Drums against pitched sound: quality beside librosa's HPSS, and NMF's speed beside scikit-learn's."""

from pathlib import Path

import harness
import librosa
import numpy as np
import songs
from scenes import Scene, load
from sklearn.decomposition import non_negative_factorization

from flowbss.separation.music.nmf import QUIET, Factors, divergence, factorise

FRAME, COMPONENTS, ITERATIONS, SONGS = 4096, 20, 100, 12


def hpss(scene: Scene) -> np.ndarray:
    return np.array(librosa.effects.hpss(scene.mixture[0], n_fft=FRAME, hop_length=FRAME // 4)[::-1])


def quality(folder: Path) -> None:
    voices = [(scene.references[0], scene.rate) for scene in load(folder, "panned")]
    made = [songs.song(seed, voices) for seed in range(SONGS)]
    sets = {"drums": load(folder, "drums"), "synthesized": made[::2], "synthesized, with a voice": made[1::2]}
    methods = {
        f"`nmf_drums`, β = {beta}": harness.graph("nmf_drums", {"nmf.BETA": beta}) for beta in (1, 2, 0)
    }
    methods["`nmf_drums`, free components"] = harness.graph("nmf_drums", {"nmf.BROADBAND_SHARE": None})
    methods["librosa HPSS"] = hpss
    harness.header("set", "method", "SDRi", "worst", "SI-SDRi", "SIR")
    for name, scenes in sets.items():
        for label, method in methods.items():
            scores = np.array([scene.score(method(scene)) for scene in scenes])
            means = scores.mean(axis=0)
            harness.row(name, label, means[0], scores[:, 0].min(), *means[1:])


def scikit_learn(levels: np.ndarray, start: Factors, beta: int) -> Factors:
    """Transposed, so that it too updates the activations first."""
    activations, templates, _ = non_negative_factorization(
        levels.T,
        start.activations.T.copy(),
        start.templates.copy(),
        COMPONENTS,
        init="custom",
        solver="mu",
        beta_loss=beta,
        tol=0,
        max_iter=ITERATIONS,
    )
    return Factors(templates, activations.T)


def speed(folder: Path) -> None:
    levels = abs(librosa.stft(load(folder, "drums")[0].mixture[0], n_fft=FRAME))
    levels = np.maximum(levels / levels.mean(), QUIET, dtype=np.float32, order="F")  # as the peer is fastest
    rng = np.random.default_rng(0)
    start = Factors(*(rng.uniform(0.1, 0.4, (COMPONENTS, size)).astype(np.float32) for size in levels.shape))
    title = f"NMF, {len(levels)} × {levels.shape[1]}, float32"
    harness.header(title, "iterations", "seconds", "scikit-learn's", "speed", "divergence over its")
    for beta in (2, 1, 0):
        ours, found = harness.timed(factorise, levels, start, beta, ITERATIONS)
        theirs, other = harness.timed(scikit_learn, levels, start, beta)
        fit = divergence(levels, found, beta) / divergence(levels, other, beta)
        harness.row(
            f"β = {beta}", ITERATIONS, f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.1f}×", f"{fit:.3f}"
        )


PARTS = {"quality": quality, "speed": speed}


if __name__ == "__main__":
    harness.main(__doc__, PARTS)
