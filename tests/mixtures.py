"""Mixtures whose sources are known, and ways to run graphs on them."""

import tempfile
from pathlib import Path

import numpy as np
import yaml
from scipy.signal import fftconvolve

from flowbss import Graph
from flowbss.engine.graph import schedule
from flowbss.metrics.si_sdr import si_sdr_gain

RATE = 16000


def noise(*shape, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, shape).astype(np.float32)


def talkers(count, seconds, seed=0):
    """Noise that swells and fades at the pace of syllables: (talker, sample)."""
    rng = np.random.default_rng(seed)
    time = np.arange(round(seconds * RATE))
    knots = np.arange(0, len(time) + 2400, 2400)
    envelopes = [np.interp(time, knots, rng.uniform(0, 1, len(knots)) ** 4) for _ in range(count)]
    dry = rng.normal(size=(count, len(time))) * envelopes
    return dry / dry.std(axis=1, keepdims=True)


def in_room(dry, microphones, seed=0):
    """The microphones' signals, and each talker as the first microphone hears it."""
    rng = np.random.default_rng(seed)
    room = rng.normal(size=(len(dry), microphones, 64)) * 0.08 * np.exp(-np.arange(64) / 16)
    for talker, lag in enumerate(np.linspace(-2, 2, len(dry))):
        for microphone in range(microphones):
            room[talker, microphone, round(2 * microphones + lag * microphone)] += 1
    images = 0.05 * fftconvolve(dry[:, None], room, axes=-1)[..., : dry.shape[1]]
    mixture = images.sum(axis=0) + rng.normal(0, 1e-4, images.shape[1:])
    return mixture.astype(np.float32), images[:, 0]


def scene(sources=2, microphones=2, seconds=4, seed=0):
    return in_room(talkers(sources, seconds, seed), microphones, seed)


def spectral_scene(sources, channels, bins=37, frames=200, seed=0):
    """Spectra that follow IVA's model exactly, and each source at the first channel."""
    rng = np.random.default_rng(seed)

    def complex_normal(*shape):
        return rng.normal(size=shape) + 1j * rng.normal(size=shape)

    dry = complex_normal(sources, bins, frames) * (0.02 + rng.uniform(size=(sources, 1, frames)) ** 4)
    mixing = 0.4 * complex_normal(bins, channels, sources) + np.eye(channels, sources) + 0.3
    mixture = np.einsum("fmn,nft->mft", mixing, dry) + 1e-2 * (channels > sources) * complex_normal(
        channels, bins, frames
    )
    return mixture.astype(np.complex64), mixing[:, 0].T[:, :, None] * dry


def gain(references, estimates, mixture):
    """The worst source's gain in dB. Spectra count as their real and imaginary parts."""

    def flat(x):
        x = np.ascontiguousarray(x).reshape(len(x), -1)
        return x.view(x.real.dtype)

    return si_sdr_gain(flat(references), flat(estimates), flat(mixture)[0]).min()


def run(graph, audio, rate=RATE, packet=1 << 16, **args):
    graph = Graph.load(graph) if isinstance(graph, str | Path) else graph
    return schedule(graph, {"input": (audio, rate), "output": None, **args}).run(packet=packet)["sink"]


def build(nodes, *links, classes=()):
    """A graph of these nodes, with a `source` and a `sink` added."""
    ends = {
        "source": {"type": "AudioSource", "INPUT": "$input"},
        "sink": {"type": "Sink", "OUTPUT": "$output"},
    }
    document = {"args": {"input": None, "output": None}, "nodes": ends | nodes, "links": list(links)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.yaml"
        path.write_text(yaml.safe_dump(document))
        return Graph.load(path, classes)


def chain(*nodes, classes=()):
    named = {f"n{index}": node for index, node in enumerate(nodes)}
    return build(named, " -> ".join(["source", *named, "sink"]), classes=classes)
