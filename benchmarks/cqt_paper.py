"""The constant-Q paper's Tables 1 and 2 on our scenes: SIR / SDRi in dB by room, transform and contrast."""

import itertools

import harness
import numpy as np
from scenes import load

CONTRASTS = {"Reciprocal": "1 / (0.1 + z)", "Tanh": "tanh z", "Root": "√(0.1 + z)", "Square": "z² / 2"}
PRINTED = {
    "separate.SCALING": "UnitDeterminant",
    "separate.REFINEMENTS": 0,
    "align.METHOD": "Neighbour",
    "post_filter.APPLY_TO": "Average",
}
# With β = 0 every source wins every point, so its own estimate passes unchanged.
UNFILTERED = {"post_filter.BETA": 0, "post_filter.APPLY_TO": "Own"}
ROWS = {
    "printed": PRINTED,
    "printed, no post-filter": PRINTED | UNFILTERED,
    "ours": {},
    "ours, no post-filter": UNFILTERED,
}


def main() -> None:
    folder, rooms = harness.arguments(__doc__, ["room200", "room400"])
    for room in rooms:
        scenes = load(folder, room)
        harness.header(room, "transform", *CONTRASTS.values())
        for (name, settings), transform in itertools.product(ROWS.items(), ("STFT", "CQT")):
            cells = []
            for contrast in CONTRASTS:
                graph = harness.graph(f"{transform.lower()}_ica", settings | {"separate.CONTRAST": contrast})
                sdr, _, sir = np.mean([scene.score(graph(scene)) for scene in scenes], axis=0)
                cells.append(f"{sir:.1f} / {sdr:.1f}")
            harness.row(name, transform, *cells)


if __name__ == "__main__":
    main()
