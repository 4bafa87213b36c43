"""The experiments of the thesis on clipped mixtures, through the `clipped` graph, and their figures.

One factor varies at a time, around BASE. Each figure is the mean D over sources and repetitions.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import harness
import matplotlib.pyplot as plt
import numpy as np
from thesis_data import KINDS, RATE, Case, trial

import flowbss
from flowbss.metrics.distance import matched_distances

METHODS = "joint", "sequential", "declip, then FastICA or `panned`"
BASE = Case(sources=2, clipped=20, disjoint=2, frame=128)
SHARES = 10, 20, 30, 40, 50


@dataclass
class Experiment:
    title: str
    base: Case
    factor: str
    values: tuple[float, ...]


EXPERIMENTS = {
    "one": Experiment(
        "strict, one mixture: % clipped", replace(BASE, disjoint=100, both=False), "clipped", SHARES
    ),
    "both": Experiment("strict, both mixtures: % clipped", replace(BASE, disjoint=100), "clipped", SHARES),
    "many": Experiment("strict: sources", replace(BASE, disjoint=100), "sources", (2, 3, 5, 10)),
    "clipped": Experiment("partial: % clipped", BASE, "clipped", SHARES),
    "sources": Experiment("partial: sources", BASE, "sources", (2, 3, 5, 10)),
    "disjoint": Experiment("partial: % disjoint", BASE, "disjoint", (0, 0.5, 1, 2, 5)),
    "frame": Experiment("partial: frame", BASE, "frame", (64, 128, 256)),
}


@cache
def loaded(name: str) -> flowbss.Graph:
    return flowbss.Graph.load(name)


def run(name: str, settings: dict[str, object], mixture: np.ndarray, **args: int) -> np.ndarray:
    return loaded(name).set(settings).run(input=(mixture, RATE), output=None, **args)["sink"]


def distances(scenes: Path, kind: str, case: Case, seed: int) -> list[float]:
    """For each of the METHODS. One that refuses the mixture scores as its first channel would."""
    sources, mixture, level = trial(scenes, kind, case, seed)

    def thesis(method: str) -> np.ndarray:
        disjoint = "Strictly" if case.disjoint == 100 else "Partly"
        settings = {"METHOD": method, "DISJOINT": disjoint, "FRAME": case.frame, "REFERENCE_CHANNEL": None}
        settings |= {"LEVEL": level} if case.both else {}
        return run(
            "clipped", {f"separate.{k}": v for k, v in settings.items()}, mixture, sources=case.sources
        )

    def standard() -> np.ndarray:
        settings = {"METHOD": "Sequential", "FRAME": case.frame} | ({"LEVEL": level} if case.both else {})
        repaired = run("declip", {f"declip.{k}": v for k, v in settings.items()}, mixture)
        if case.sources == 2:
            return run("fastica", {}, repaired, sources=2)
        return run(
            "panned",
            {"fft.LENGTH": case.frame, "fft.ADVANCE": case.frame // 4},
            repaired,
            sources=case.sources,
        )

    found = []
    for method in (partial(thesis, "Joint"), partial(thesis, "Sequential"), standard):
        with warnings.catch_warnings(action="ignore"):
            try:
                estimates = method()
            except flowbss.InputError:
                estimates = mixture[:1].repeat(case.sources, axis=0)
        found.append(matched_distances(sources, estimates).mean())
    return found


def draw(results: dict[str, np.ndarray], path: Path) -> None:
    """`results` are (kind, value, method, repetition). The bars are standard errors."""
    size = 2.9 * len(results), 2.3 * len(KINDS)
    figure, grid = plt.subplots(
        len(KINDS), len(results), figsize=size, sharey=True, squeeze=False, layout="constrained"
    )
    for column, (name, scores) in zip(grid.T, results.items(), strict=True):
        values = [f"{value:g}" for value in EXPERIMENTS[name].values]
        for axes, each in zip(column, scores, strict=True):
            for method, marker, curve in zip(METHODS, "os^", each.transpose(1, 0, 2), strict=True):
                errors = curve.std(axis=1) / np.sqrt(curve.shape[1])
                axes.errorbar(
                    values, curve.mean(axis=1), errors, marker=marker, ms=4, label=method.replace("`", "")
                )
            axes.set_yscale("symlog", linthresh=1e-2, linscale=0.4)
            axes.set_ylim(0, 2)
            axes.grid(alpha=0.3)
        column[-1].set_xlabel(EXPERIMENTS[name].title)
    for axes, kind in zip(grid[:, 0], KINDS, strict=True):
        axes.set_ylabel(f"D, {kind}")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=len(METHODS))
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", type=Path, help="the folder of rendered scenes, for speech")
    parser.add_argument("experiments", nargs="*", help=f"any of {', '.join(EXPERIMENTS)}; all by default")
    parser.add_argument("--repetitions", type=int, default=50)
    parser.add_argument("--jobs", type=int, help="processes; one for each core by default")
    parser.add_argument("--figures", type=Path, default=Path(), help="where thesis_*.png go")
    given = parser.parse_args()
    if unknown := set(given.experiments) - set(EXPERIMENTS):
        parser.error(f"unknown: {', '.join(unknown)}")
    results: dict[str, np.ndarray] = {}
    with harness.threads(1), ProcessPoolExecutor(given.jobs) as pool:

        @cache
        def scores(kind: str, case: Case) -> np.ndarray:
            return np.transpose(
                list(pool.map(partial(distances, given.scenes, kind, case), range(given.repetitions)))
            )

        for name in given.experiments or EXPERIMENTS:
            each = EXPERIMENTS[name]
            harness.header(each.title, *(f"{value:g}" for value in each.values))
            rows = []
            for kind in KINDS:
                rows.append(
                    [scores(kind, replace(each.base, **{each.factor: value})) for value in each.values]
                )
                harness.row(kind, *(" / ".join(f"{d:.3f}" for d in cell.mean(axis=1)) for cell in rows[-1]))
            results[name] = np.array(rows)
    given.figures.mkdir(parents=True, exist_ok=True)
    for group in ("strict", "partial"):
        if chosen := {
            name: found for name, found in results.items() if EXPERIMENTS[name].title.startswith(group)
        }:
            draw(chosen, given.figures / f"thesis_{group}.png")


if __name__ == "__main__":
    main()
