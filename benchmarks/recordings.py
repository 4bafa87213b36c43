"""Recordings as people make them: flawed, with a microphone for each person, or from separate recorders."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import clocks
import conversations
import harness
import numpy as np
import scenes
from scipy.ndimage import uniform_filter1d
from scipy.signal import correlate

import flowbss

FLAWED_SETS = "room200", "room400"


class Flawed(NamedTuple):
    name: str
    recording: np.ndarray
    lead: int = 0
    """The samples before the talk."""
    scored: slice = slice(None)
    hum: np.ndarray | float = 0
    """At the first microphone. `separate` shares it out, and the score takes those shares off again."""


def spoiled(mixture: np.ndarray, rate: int) -> Iterator[Flawed]:
    rng, level, times = np.random.default_rng(0), mixture.std(), np.arange(mixture.shape[1]) / rate
    noise, first, second = rng.normal(size=mixture.shape), *mixture
    yield Flawed("none", mixture)
    room_tone = rng.normal(0, level / 100, (2, 13 * rate))
    yield Flawed("13 s of room tone first", np.hstack([room_tone, mixture]), 13 * rate)
    slate = 100 * level * np.exp(-40 * times) * noise
    yield Flawed("a slate, 40 dB up", mixture + slate, scored=slice(rate // 4, None))
    click = 300 * level * noise * (np.abs(times - 1) < 0.001)
    yield Flawed("a click, 50 dB up", mixture + click, scored=slice(rate + rate // 20, None))
    for name, pitches in (
        ("mains hum", [50]),
        ("a whine", [3100]),
        ("a buzz of 40 harmonics", 60 * np.arange(1, 41)),
    ):
        phases = rng.uniform(0, 2 * np.pi, (len(pitches), 2, 1))
        hum = sum(np.sin(2 * np.pi * f * times + p) / f**0.7 for f, p in zip(pitches, phases, strict=True))
        hum *= level / hum.std()
        yield Flawed(f"{name}, as loud as the talk", mixture + hum, hum=hum[0])
    beam = mixture.mean(axis=0)
    beam = np.roll(
        beam * (level**2 / uniform_filter1d(beam**2 + 1e-3 * level**2, rate // 4)) ** 0.25, rate // 16
    )
    yield Flawed("a processed channel first", np.vstack([beam, mixture]))
    sweep = 0.3 * np.sign(np.sin(2 * np.pi * 220 * times * (1 + times / 9)))
    yield Flawed("playback first", np.vstack([sweep, mixture]))
    limit = np.quantile(np.abs(mixture), 0.995)
    yield Flawed("clipped, with safety tracks", np.vstack([mixture.clip(-limit, limit), mixture / 4]))
    yield Flawed("a channel 50 ms late", np.array([first, np.pad(second, (rate // 20, 0))[: len(first)]]))
    yield Flawed(
        "a channel ends 0.5 s early",
        np.array([first, second * (times < times[-1] - 0.5)]),
        scored=slice(-rate // 2 - rate // 20),
    )


def _gain(scene: scenes.Scene, flawed: Flawed, sources: np.ndarray) -> float:
    part = scenes.Scene("", scene.mixture[:, flawed.scored], scene.references[:, flawed.scored], scene.rate)
    return part.score(sources[:, flawed.lead :][:, flawed.scored]).sdr_gain


def flaws(folder: Path) -> None:
    """SDRi against the clean talkers. Both commands are told the count."""
    gains: dict[str, list[tuple[float, float]]] = {}
    for scene in (each for name in FLAWED_SETS for each in scenes.load(folder, name)[:4]):
        for flawed in spoiled(scene.mixture, scene.rate):
            separated = flowbss.separate(flawed.recording, scene.rate) - flawed.hum / 2
            isolated = flowbss.isolate(flawed.recording, scene.rate, 2).sources
            gains.setdefault(flawed.name, []).append(
                (_gain(scene, flawed, separated), _gain(scene, flawed, isolated))
            )
    harness.header("flaw", "`separate`", "`isolate`")
    for name, found in gains.items():
        harness.row(name, *np.mean(found, axis=0))


def _in_step(scene: conversations.Conversation, sources: np.ndarray) -> np.ndarray:
    """Each moved to lie 2 ms behind its talker, since recorders share no time finer than sound's travel."""
    reach, middle = scene.rate // 50, scene.references.shape[1] - 1
    moved = []
    for source in sources:
        peaks = [
            np.abs(correlate(source, clean)[middle - reach : middle + reach]) for clean in scene.references
        ]
        best = max(
            zip(peaks, scene.references, strict=True),
            key=lambda each: each[0].max() / np.linalg.norm(each[1]),
        )[0]
        moved.append(np.roll(source, scene.rate // 500 - (best.argmax() - reach)))
    return np.array(moved)


def own(folder: Path) -> None:
    """Told nothing. Each talker is scored at their own microphone."""
    graph = flowbss.Graph.load("isolate")
    harness.header("set", "SDRi", "worst", "SI-SDRi", "count right")
    for name in "podcast", "phones":
        rows = []
        for path, scene in zip(
            sorted((folder / name).iterdir()), conversations.load(folder, name), strict=True
        ):
            recorders = sorted(path.glob("recorder_*.wav"))
            sources = graph.run(input=recorders or path / "mix.wav", output=None)["sink"].sources
            gain = scene.sdr_gain(_in_step(scene, sources) if recorders else sources)
            rows.append((gain, scene.si_sdr_gain(sources), len(sources) == scene.sources))
        sdr, plain, counted = np.transpose(rows)
        harness.row(
            name,
            sdr.mean(),
            sdr.min(),
            "" if recorders else plain.mean(),
            f"{counted.sum():.0f} of {len(rows)}",
        )


def hour(folder: Path) -> None:
    """The whole command on the three recorders of clocks.py."""
    paths, out = clocks.recorders(clocks.meeting(folder, 3600 + 2 * clocks.LEAD)), harness.scratch() / "hour"
    seconds, memory = harness.timed(
        harness.peak_memory, harness.FLOWBSS, "isolate", *paths, "-o", out, repeats=1
    )
    harness.header("seconds", "peak MB", "people")
    harness.row(seconds, memory, len([*out.glob("source_*")]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", flowbss.FlowbssWarning)
    harness.main(__doc__, {"flaws": flaws, "own": own, "hour": hour})
