"""The methods against the peers': same input, same iterations, one thread, with the quality of both."""

from pathlib import Path

import harness
import numpy as np
import peers
from harness import timed
from scenes import Scene, load

import flowbss
from flowbss.numerics.spectra import reorder
from flowbss.separation.permutation.by_activity import global_order

FRAME = 2048
COLUMNS = "`demix`", "iterations", "seconds", "peer", "its seconds", "speed", "SDRi", "its SDRi"


def widened(folder: Path, channels: int) -> Scene:
    """As many talkers as microphones: pairs from room200, stacked, and mixed by a fixed rotation."""
    pairs = load(folder, "room200")[1 : 1 + channels // 2]
    if channels == 2:
        return pairs[0]
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(channels, channels)))[0]
    first = np.eye(channels)[0] + 1
    rotation[0] = first * (np.arange(channels) % 2 == 0)  # the first microphone hears every reference
    mixture = rotation @ np.concatenate([scene.mixture for scene in pairs])
    references = np.concatenate([scene.references for scene in pairs]) * first[::2].repeat(2)[:, None]
    return Scene("widened", mixture, references, pairs[0].rate)


def report(scene: Scene, name: str, iterations: int, ours: tuple, peer_name: str, theirs: tuple) -> None:
    """Each of `ours` and `theirs` is a time and the spectra that were found in it."""
    scores = [scene.score(peers.istft(found, scene.mixture.shape[1])).sdr_gain for _, found in (ours, theirs)]
    harness.row(
        name,
        iterations,
        f"{ours[0]:.3f}",
        peer_name,
        f"{theirs[0]:.2f}",
        f"{theirs[0] / ours[0]:.0f}×",
        *scores,
    )


def compare(scene: Scene, method: str, peer_name: str, peer: peers.Method, iterations: int) -> None:
    spectra = np.ascontiguousarray(peers.stft(scene.mixture, FRAME))
    ours = timed(lambda: flowbss.demix(spectra, method, scene.sources, iterations, tolerance=0).sources)
    theirs = timed(peer, spectra, scene.sources, iterations, repeats=2 if scene.sources == 2 else 1)
    report(scene, f"{method}, {len(spectra)} channels", iterations, ours, peer_name, theirs)


def iva(folder: Path) -> None:
    harness.header(*COLUMNS)
    for channels in (2, 4, 8):
        compare(widened(folder, channels), "AuxIVA", "pyroomacoustics", peers.auxiva_laplace, 50)
    compare(widened(folder, 2), "FastIVA", "ssspy", peers.fast_iva, 100)
    compare(widened(folder, 2), "IVA", "ssspy", peers.natural_iva, 300)


def threading(folder: Path) -> None:
    spectra = np.ascontiguousarray(peers.stft(widened(folder, 4).mixture, FRAME))
    times = [np.inf, np.inf]
    for count in (1, 2) * 5:  # in turns, since a shared machine's speed drifts
        with harness.threads(count):
            seconds, _ = timed(flowbss.demix, spectra, "AuxIVA", 4, 50, tolerance=0)
        times[count - 1] = min(times[count - 1], seconds)
    harness.header("AuxIVA, 4 channels, one thread", "two threads", "speed")
    harness.row(*(f"{each:.3f} s" for each in times), f"{times[0] / times[1]:.2f}×")


def per_bin_ica(folder: Path) -> None:
    scene, iterations = widened(folder, 2), 50
    spectra = np.ascontiguousarray(peers.stft(scene.mixture, FRAME))

    def aligned() -> np.ndarray:
        sources = flowbss.demix(spectra, "ComplexICA", 2, iterations, tolerance=0).sources
        return reorder(sources, global_order(sources, np.fft.rfftfreq(FRAME, 1 / scene.rate)))

    harness.header(*COLUMNS)
    report(
        scene,
        "ComplexICA and alignment",
        iterations,
        timed(aligned),
        "ssspy FDICA",
        timed(peers.fdica, spectra, 2, iterations, repeats=2),
    )


PARTS = {"iva": iva, "ica": per_bin_ica, "threads": threading}


if __name__ == "__main__":
    harness.main(__doc__, PARTS)
