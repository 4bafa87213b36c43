"""Clipped recordings: separation, its speed, and what the search for clipping costs on clean input."""

from pathlib import Path

import harness
import numpy as np
from harness import graph, timed
from quality import AUXIVA, peer_cells, sklearn_fastica
from scenes import Scene, load

import flowbss
from flowbss.declipping.detection import ClipFinder
from flowbss.engine.graph import read_graph, schedule

FASTICA = "scikit-learn FastICA", sklearn_fastica
# For each set: our graph, the same without repair, and a peer.
SETS = {
    "panned_clipped": ("clipped", graph("panned"), FASTICA),
    "panned3_clipped": ("clipped", graph("panned"), None),
    "room_clipped": ("separate", graph("separate", {"declip.ENABLED": False}), AUXIVA),
}


def quality(folder: Path) -> None:
    harness.header("graph", "set", "SDRi", "worst", "with no repair", "peer", "its SDRi")
    for name, (ours, unrepaired, peer) in SETS.items():
        scenes = load(folder, name)
        gains, without = (
            [each.score(run(each)).sdr_gain for each in scenes] for run in (graph(ours), unrepaired)
        )
        theirs = peer_cells(scenes, *peer) if peer else ("", "")
        harness.row(f"`{ours}`", name, np.mean(gains), min(gains), np.mean(without), *theirs)


def declip(scene: Scene) -> np.ndarray:
    return flowbss.Graph.load("declip").run(input=(scene.mixture, scene.rate), output=None)["sink"]


def speed(folder: Path) -> None:
    harness.header("graph", "set", "times as fast as it plays, on the slowest of three scenes")
    for name, ours in [*((name, each[0]) for name, each in SETS.items()), ("panned_clipped", "declip")]:
        run, scenes = declip if ours == "declip" else graph(ours), load(folder, name)[:3]
        speeds = [each.mixture.shape[1] / each.rate / timed(run, each, repeats=2)[0] for each in scenes]
        harness.row(f"`{ours}`", name, min(speeds))


def clean(folder: Path) -> None:
    """The node alone is timed, since the difference between two whole runs is less than their spread."""
    scene, spent, wholes = load(folder, "room200")[0], [], []
    for _ in range(10):
        run = schedule(read_graph("separate"), {"input": (scene.mixture, scene.rate), "output": None})
        wholes.append(timed(run.run, repeats=1)[0])
        spent.append(run.stages["declip"].busy)
    sets = [each.name for each in folder.iterdir() if each.is_dir() and "clipped" not in each.name]
    scenes = [each for name in sets for each in load(folder, name)]
    flagged = sum(ClipFinder().clip_mask(each.mixture.astype(np.float32)).any() for each in scenes)
    harness.header("Declipper's share of `separate` on clean input, %", "clean scenes called clipped")
    harness.row(100 * min(spent) / min(wholes), f"{flagged} of {len(scenes)}")


if __name__ == "__main__":
    harness.main(__doc__, {"quality": quality, "speed": speed, "clean": clean})
