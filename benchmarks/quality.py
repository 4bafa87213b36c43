"""Separation quality of the shipped graphs, with the peers beside them."""

import harness
import numpy as np
import peers
from harness import graph
from scenes import load

AUXIVA = "pyroomacoustics AuxIVA, Gauss, 4,096", peers.on_audio(peers.auxiva_gauss, 50, 4096)

# For each part: (our name, our method, set, (the peer's name, its method)).
PARTS = {
    "separate": [("`separate`", graph("separate"), name, AUXIVA) for name in ("room200", "measured")],
    "hark_iva": [
        (
            "`hark_iva`",
            graph("hark_iva"),
            "room200",
            ("ssspy FastIVA, 512", peers.on_audio(peers.fast_iva, 100, 512, 160)),
        ),
        (
            "`hark_iva`, IVA",
            graph("hark_iva", {"separate.ITERATION_METHOD": "IVA"}),
            "room200",
            ("ssspy natural gradient, 512", peers.on_audio(peers.natural_iva, 700, 512, 160)),
        ),
    ],
}


def main() -> None:
    folder, parts = harness.arguments(__doc__, PARTS)
    harness.header("graph", "set", "SDRi", "worst", "SI-SDRi", "SIR", "peer, frame", "its SDRi")
    for part in parts:
        for name, ours, scene_set, (peer_name, peer) in PARTS[part]:
            scenes = load(folder, scene_set)
            sdr, si_sdr, sir = np.transpose([scene.score(ours(scene)) for scene in scenes])
            theirs = np.mean([scene.score(peer(scene)).sdr_gain for scene in scenes])
            harness.row(name, scene_set, sdr.mean(), sdr.min(), si_sdr.mean(), sir.mean(), peer_name, theirs)


if __name__ == "__main__":
    main()
