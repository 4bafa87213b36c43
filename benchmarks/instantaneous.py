"""The quality of `fastica` and `panned`, and FastICA's speed beside scikit-learn's."""

import warnings
from functools import partial
from pathlib import Path

import harness
import numpy as np
from harness import graph, timed
from scenes import Scene, load
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

from flowbss.errors import FlowbssWarning
from flowbss.separation.ica.fastica import fastica
from flowbss.separation.ica.infomax import infomax
from flowbss.separation.ica.instantaneous import WindowedICA

PEER_NAMES = {"Tanh": "logcosh", "Gauss": "exp", "Cube": "cube"}
ITERATIONS = 50


def scikit_learn(mixture: np.ndarray, **options: object) -> np.ndarray:
    return FastICA(random_state=0, **options).fit_transform(mixture.T).T


def by_infomax(scene: Scene) -> np.ndarray:
    learn = partial(infomax, iterations=200, tolerance=1e-4, seed=0)
    return WindowedICA("InfomaxICA", learn, scene.sources).separate(scene.mixture.astype(np.float32))


def quality(folder: Path) -> None:
    harness.header("method", "set", "SDRi", "worst", "SI-SDRi", "SIR")
    for name, method, scene_set in [
        ("`fastica`", graph("fastica"), "panned"),
        ("`fastica`, Tanh", graph("fastica", {"separate.NONLINEARITY": "Tanh"}), "panned"),
        ("`fastica`, Cube", graph("fastica", {"separate.NONLINEARITY": "Cube"}), "panned"),
        ("`fastica`, Deflation", graph("fastica", {"separate.FORM": "Deflation"}), "panned"),
        ("InfomaxICA", by_infomax, "panned"),
        ("scikit-learn FastICA", lambda scene: scikit_learn(scene.mixture), "panned"),
        ("`panned`", graph("panned"), "panned"),
        ("`panned`", graph("panned"), "panned3"),
    ]:
        sdr, si_sdr, sir = np.transpose([scene.score(method(scene)) for scene in load(folder, scene_set)])
        harness.row(name, scene_set, sdr.mean(), sdr.min(), si_sdr.mean(), sir.mean())


def by_fastica(mixture: np.ndarray, nonlinearity: str) -> np.ndarray:
    options = {"nonlinearity": nonlinearity, "iterations": ITERATIONS, "tolerance": 0, "seed": 0}
    learn = partial(fastica, form="Symmetric", **options)
    return WindowedICA("FastICA", learn, len(mixture)).separate(mixture)


def speed(folder: Path) -> None:
    """From samples to sources. scikit-learn works in the precision that it is given, so it gets both."""
    peer_columns = "scikit-learn on float64, ms", "speed", "on float32, ms", "speed"
    harness.header("FastICA", "iterations", "ms", *peer_columns)
    scenes = load(folder, "panned")
    for channels, name in [(2, "Tanh"), (2, "Gauss"), (2, "Cube"), (4, "Tanh"), (8, "Tanh")]:
        stacked = np.concatenate([scene.mixture for scene in scenes[: channels // 2]])
        mixture = (np.eye(channels) + 0.1) @ stacked
        cells: list[object] = []
        with warnings.catch_warnings():  # a tolerance of 0 is never met
            warnings.simplefilter("ignore", FlowbssWarning)
            warnings.simplefilter("ignore", ConvergenceWarning)
            ours, _ = timed(by_fastica, mixture.astype(np.float32), name)
            for precision in (np.float64, np.float32):
                options = {"fun": PEER_NAMES[name], "max_iter": ITERATIONS, "tol": 0}
                theirs, _ = timed(scikit_learn, mixture.astype(precision), repeats=3, **options)
                cells += [1000 * theirs, f"{theirs / ours:.1f}×"]
        harness.row(f"{name}, {channels} channels", ITERATIONS, 1000 * ours, *cells)


PARTS = {"quality": quality, "speed": speed}


if __name__ == "__main__":
    harness.main(__doc__, PARTS)
