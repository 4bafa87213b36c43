"""The graph `isolate` in noise, in echo and with people who move; and WPE's speed beside nara_wpe's."""

import warnings
from pathlib import Path

import conversations
import harness
import numpy as np
import soundfile
from conversations import HARD_SETS, Conversation
from harness import timed
from nara_wpe.wpe import wpe, wpe_v8
from pystoi import stoi

import flowbss
from flowbss.enhancement.wpe import dereverberated
from flowbss.transforms.stft import STFT

TAPS, DELAY, ROUNDS = 12, 3, 3


def _intelligibility(scene: Conversation, sources: np.ndarray) -> float:
    pairs = zip(scene.references, scene.matched(sources), strict=True)
    return np.mean([stoi(clean, own, scene.rate) for clean, own in pairs])


def _scores(scene: Conversation, sources: np.ndarray) -> list[float]:
    microphone = scene.mixture[:1].repeat(scene.sources, axis=0)
    before, after = (_intelligibility(scene, each) for each in (microphone, sources))
    return [scene.sdr_gain(sources), scene.si_sdr_gain(sources), before, after]


def _row(title: str, scores: list[list[float]], *more: object) -> None:
    sdr, plain, before, after = np.mean(scores, axis=0)
    harness.row(title, sdr, np.min(scores, axis=0)[0], plain, f"{before:.2f}", f"{after:.2f}", *more)


def quality(folder: Path) -> None:
    """Told the count, except in the last column."""
    columns = "SDRi", "worst", "SI-SDRi", "STOI, microphone", "STOI", "SDRi of `separate`", "count right"
    harness.header("set", *columns)
    for name, dereverb in [*((name, False) for name in HARD_SETS), ("hall", True)]:
        scores, others, counted = [], [], []
        for scene in conversations.load(folder, name, early=dereverb):
            given = scene.mixture, scene.rate
            scores.append(_scores(scene, flowbss.isolate(*given, scene.sources, dereverb=dereverb).sources))
            others.append(scene.sdr_gain(flowbss.separate(*given, scene.sources)))
            counted.append(len(flowbss.isolate(*given).sources) == scene.sources)
        _row(name + ", `--dereverb`" * dereverb, scores, np.mean(others), f"{sum(counted)} of {len(counted)}")


def trade_off(folder: Path) -> None:
    """What NOISE_REDUCTION and the beamformer do to the set robot."""
    harness.header("method", "SDRi", "worst", "SI-SDRi", "STOI, microphone", "STOI")
    methods = {
        f"`isolate`, {setting}": harness.graph("isolate", {"TalkerWienerFilter.NOISE_REDUCTION": setting})
        for setting in (0.1, 0.3, 1, 3)
    }
    for title, method in (methods | {"`mvdr`": harness.graph("mvdr")}).items():
        _row(title, [_scores(scene, method(scene).sources) for scene in conversations.load(folder, "robot")])


def speed(folder: Path) -> None:
    """nara_wpe runs in double precision, which it needs. `wpe` is its default, and `wpe_v8` its quickest."""
    harness.header("10 s of", "channels", "WPE, ms", "× `wpe`", "× `wpe_v8`", "difference, dB")
    for name in ("sway", "hall", "meeting"):
        audio, rate = soundfile.read(folder / name / "01/mix.wav", dtype="float32")
        spectra = STFT(1024, 256, "HANNING", 1024).analyse(audio[: 10 * rate].T)
        seconds, ours = timed(dereverberated, spectra, TAPS, DELAY, ROUNDS)
        by_bin = np.ascontiguousarray(spectra.swapaxes(0, 1), complex)
        (usual, theirs), (quickest, _) = (
            timed(each, by_bin, TAPS, DELAY, ROUNDS, repeats=3) for each in (wpe, wpe_v8)
        )
        gap = 20 * np.log10(np.linalg.norm(ours.swapaxes(0, 1) - theirs) / np.linalg.norm(theirs))
        harness.row(name, len(spectra), round(1000 * seconds), usual / seconds, quickest / seconds, gap)


if __name__ == "__main__":
    warnings.simplefilter("ignore", flowbss.FlowbssWarning)
    harness.main(__doc__, {"quality": quality, "trade_off": trade_off, "speed": speed})
