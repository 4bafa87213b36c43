"""The graph `isolate`: its quality on conversations and on ceaseless talk, and its time and memory."""

import warnings
from pathlib import Path

import conversations
import harness
import numpy as np
import peers
import scenes
import soundfile
import soxr
from harness import FLOWBSS, timed

import flowbss


def quality(folder: Path) -> None:
    """Told nothing. The speed is that of a whole set, once the kernels are compiled."""
    first = next(conversations.load(folder, conversations.SETS[0]))
    flowbss.isolate(first.mixture, first.rate)
    harness.header("set", "SDRi", "worst", "SI-SDRi", "quiet", "DER %", "count right", "× real time")
    for name in conversations.SETS:
        scores, lasted, took = [], 0.0, 0.0
        for scene in conversations.load(folder, name):
            seconds, result = timed(flowbss.isolate, scene.mixture, scene.rate, repeats=1)
            scores.append(scene.score(result))
            lasted, took = lasted + scene.mixture.shape[1] / scene.rate, took + seconds
        sdr, *others, counted = np.transpose(scores)
        right = f"{counted.sum():.0f} of {len(scores)}"
        harness.row(name, sdr.mean(), sdr.min(), *np.mean(others, axis=1), right, lasted / took)


def others(folder: Path) -> None:
    """SDRi beside the methods that must be told the count."""
    auxiva = "pyroomacoustics AuxIVA, 4,096", peers.on_audio(peers.auxiva_gauss, 50, 4096)
    cacgmm = "ssspy cACGMM, 2,048", peers.on_audio(peers.cacgmm, 50, 2048)
    ours = (lambda scene: flowbss.isolate(scene.mixture, scene.rate).sources), harness.graph("separate")
    harness.header("set", "`isolate`", "`separate`", "best peer, frame", "its SDRi")
    for name in conversations.SETS:
        title, peer = cacgmm if name == "table" else auxiva
        few = conversations.load(folder, name, conversations.FEW)
        gains = np.mean(
            [[scene.sdr_gain(method(scene)) for method in (*ours, peer)] for scene in few], axis=0
        )
        harness.row(name, *gains[:2], title, gains[2])


def ceaseless(folder: Path) -> None:
    """Told the count, where everybody talks all the time."""
    harness.header("set", "`isolate`", "`separate`")
    for name in ("room400", "measured", "three", "under"):
        gains = [
            [
                scene.score(found).sdr_gain
                for found in (
                    flowbss.isolate(scene.mixture, scene.rate, scene.sources).sources,
                    flowbss.separate(scene.mixture, scene.rate, scene.sources),
                )
            ]
            for scene in scenes.load(folder, name)
        ]
        harness.row(name, *np.mean(gains, axis=0))


def speed(folder: Path) -> None:
    """Mean seconds a scene. The peer is told the count, and gets float64, as soundfile reads it."""
    peer = peers.on_audio(peers.auxiva_gauss, 50, 4096)
    columns = "seconds", "pyroomacoustics AuxIVA, 4,096", "times as fast", "by scene"
    harness.header("set", *columns, "at 48 kHz", "times as long")
    for name in ("dialogue", "meeting"):
        times = []
        for scene in conversations.load(folder, name, conversations.FEW):
            peers.stft(scene.mixture, 4096)  # librosa compiles at its first call
            audio = scene.mixture.astype(np.float32)
            full = soxr.resample(audio.T, scene.rate, 48000).T
            runs = (
                timed(flowbss.isolate, audio, scene.rate, repeats=3),
                timed(peer, scene, repeats=1),
                timed(flowbss.isolate, full, 48000, repeats=2),
            )
            times.append([seconds for seconds, _ in runs])
        ours, theirs, full = np.mean(times, axis=0)
        each = "; ".join(f"{row[1] / row[0]:.1f}" for row in times)
        harness.row(name, ours, theirs, theirs / ours, each, full, f"{full / ours:.2f}")


def _repeated(folder: Path, times: int, threads: int = 1) -> None:
    audio, rate = soundfile.read(folder / "meeting/01/mix.wav", dtype="float32")
    path = harness.scratch() / "long.wav"
    with soundfile.SoundFile(path, "w", rate, audio.shape[1], "PCM_16") as file:
        for _ in range(times):
            file.write(audio)
    out = harness.scratch() / "long"
    with harness.threads(threads):
        seconds, memory = timed(harness.peak_memory, FLOWBSS, "isolate", path, "-o", out, repeats=1)
    minutes = f"{times * len(audio) / rate / 60:g} min"
    harness.row(minutes, threads, seconds, memory, len([*out.glob("source_*")]))


def length(folder: Path, runs: tuple[tuple[int, int], ...] = ((1, 1), (10, 1), (10, 2))) -> None:
    harness.header("a meeting, repeated", "threads", "seconds", "peak MB", "people")
    for times, threads in runs:
        _repeated(folder, times, threads)


PARTS = {
    "quality": quality,
    "others": others,
    "ceaseless": ceaseless,
    "speed": speed,
    "length": length,
    "hour": lambda folder: length(folder, ((40, 1),)),
}


if __name__ == "__main__":
    warnings.simplefilter("ignore", flowbss.FlowbssWarning)
    harness.main(__doc__, PARTS)
