"""ILRMA and FastMNMF against pyroomacoustics: same input, iterations and bases, on one thread."""

from collections.abc import Callable
from pathlib import Path

import harness
import numpy as np
import peers
from harness import timed
from pyroomacoustics import bss
from scenes import load

import flowbss

ITERATIONS = 100
BASES = {"ILRMA": 2, "FastMNMF": 8}
# For each set, the frame at which the peer does best.
FRAMES = {
    "ILRMA": {"room200": 4096, "room400": 8192, "measured": 8192, "three": 4096},
    "FastMNMF": {"room200": 4096, "room400": 8192, "measured": 4096, "three": 4096, "under": 2048},
}


def ours(method: str) -> peers.Method:
    return lambda spectra, sources, iterations: (
        flowbss.demix(spectra, method, sources, iterations, tolerance=0, bases=BASES[method]).sources
    )


def theirs(method: str) -> peers.Method:
    peer = {"ILRMA": bss.ilrma, "FastMNMF": bss.fastmnmf2}[method]

    def separate(spectra: np.ndarray, sources: int, iterations: int) -> np.ndarray:
        np.random.seed(0)  # noqa: NPY002 (the generator that pyroomacoustics draws from)
        return peer(spectra.T, n_src=sources, n_iter=iterations, n_components=BASES[method]).T

    return separate


def speed(folder: Path) -> None:
    scene = load(folder, "room200")[1]
    spectra = np.ascontiguousarray(peers.stft(scene.mixture, 4096))
    harness.header("`demix`", "iterations", "seconds", "pyroomacoustics", "speed", "SDRi", "its SDRi")
    for method in BASES:
        seconds, result = timed(ours(method), spectra, scene.sources, ITERATIONS)
        its_seconds, other = timed(theirs(method), spectra, scene.sources, ITERATIONS, repeats=2)
        scores = [scene.score(peers.istft(each, scene.mixture.shape[1])).sdr_gain for each in (result, other)]
        times = f"{seconds:.3f}", f"{its_seconds:.2f}", f"{its_seconds / seconds:.0f}×"
        harness.row(method, ITERATIONS, *times, *scores)


def _scores(folder: Path, title: str, choose: Callable[[str], peers.Method]) -> None:
    harness.header(title, "set", "frame", "SDRi", "worst")
    for method, frames in FRAMES.items():
        for name, frame in frames.items():
            separate = peers.on_audio(choose(method), ITERATIONS, frame)
            gains = [scene.score(separate(scene)).sdr_gain for scene in load(folder, name)]
            harness.row(method, name, frame, np.mean(gains), min(gains))


def quality(folder: Path) -> None:
    _scores(folder, "`demix`", ours)


def peer_quality(folder: Path) -> None:
    """A part of its own, since it takes far longer than the others."""
    _scores(folder, "pyroomacoustics", theirs)


PARTS = {"speed": speed, "quality": quality, "peer_quality": peer_quality}


if __name__ == "__main__":
    harness.main(__doc__, PARTS)
