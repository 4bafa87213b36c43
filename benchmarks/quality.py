"""Separation quality of the graphs for rooms, each beside the best peer that we know for that set."""

import harness
import numpy as np
import peers
import soxr
from harness import graph
from scenes import Scene, load
from sklearn.decomposition import FastICA


def sklearn_fastica(scene: Scene) -> np.ndarray:
    return FastICA(scene.sources, random_state=0).fit_transform(scene.mixture.T).T


def fdica(length: int) -> tuple:
    return f"ssspy FDICA, {length:,}", peers.on_audio(peers.fdica, 50, length)


def at_48k(scene: Scene) -> np.ndarray:
    found = DEFAULT(
        Scene(scene.set, soxr.resample(scene.mixture.T, scene.rate, 48000).T, scene.references, 48000)
    )
    return soxr.resample(found.T, 48000, scene.rate).T


DEFAULT = graph("separate")
AUXIVA = "pyroomacoustics AuxIVA, Gauss, 4,096", peers.on_audio(peers.auxiva_gauss, 50, 4096)
BEST = {
    "room200": fdica(8192),
    "room400": fdica(8192),
    "measured": fdica(8192),
    "three": fdica(4096),
    "array": AUXIVA,
    "under": ("ssspy cACGMM, 2,048", peers.on_audio(peers.cacgmm, 50, 2048)),
    "stream": AUXIVA,
    "moved": AUXIVA,
    "panned": ("scikit-learn FastICA", sklearn_fastica),
}
FAST_IVA = "ssspy FastIVA, 512", peers.on_audio(peers.fast_iva, 100, 512, 160)
NATURAL_IVA = "ssspy natural gradient, 512", peers.on_audio(peers.natural_iva, 700, 512, 160)
ROOMS = "room200", "room400"

# For each part: (our name, our method, set, (the peer's name, its method) or None).
PARTS = {
    "separate": [("`separate`", DEFAULT, name, peer) for name, peer in BEST.items()],
    "alone": [("`separate`", DEFAULT, name, None) for name in BEST],
    "48k": [("`separate` at 48 kHz", at_48k, name, None) for name in BEST],
    "hark_iva": [
        ("`hark_iva`", graph("hark_iva"), "room200", FAST_IVA),
        ("`hark_iva`, IVA", graph("hark_iva", {"separate.ITERATION_METHOD": "IVA"}), "room200", NATURAL_IVA),
    ],
    "live": [("`live`", graph("live"), name, None) for name in ("stream", "moved")],
    "ica": [
        *(("`stft_ica`", graph("stft_ica"), name, fdica(2048)) for name in ROOMS),
        *(("`cqt_ica`", graph("cqt_ica"), name, None) for name in ROOMS),
    ],
}


def peer_cells(scenes: list[Scene], name: str, peer) -> tuple[str, float]:
    gains = []
    for scene in scenes:
        try:
            gains.append(scene.score(peer(scene)).sdr_gain)
        except np.linalg.LinAlgError:
            continue
    crashes = f" (crashed on {len(scenes) - len(gains)})" if len(gains) < len(scenes) else ""
    return name + crashes, np.mean(gains)


def main() -> None:
    folder, parts = harness.arguments(__doc__, PARTS)
    harness.header("graph", "set", "SDRi", "worst", "SI-SDRi", "SIR", "peer, frame", "its SDRi")
    for name, ours, scene_set, peer in (row for part in parts for row in PARTS[part]):
        if (folder / scene_set).is_dir():
            scenes = load(folder, scene_set)
            sdr, si_sdr, sir = np.transpose([scene.score(ours(scene)) for scene in scenes])
            theirs = peer_cells(scenes, *peer) if peer else ("", "")
            harness.row(name, scene_set, sdr.mean(), sdr.min(), si_sdr.mean(), sir.mean(), *theirs)


if __name__ == "__main__":
    main()
