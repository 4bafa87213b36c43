"""The gain of `declip` on mono recordings that are clipped to a given SDR, beside ffmpeg's adeclip."""

import argparse
import subprocess
from pathlib import Path

import harness
import numpy as np
import soundfile
from scipy.optimize import brentq

import flowbss


def sdr(clean: np.ndarray, estimate: np.ndarray) -> float:
    return 10 * np.log10((clean @ clean) / np.square(clean - estimate).sum())


def clipped_to(clean: np.ndarray, decibels: float) -> np.ndarray:
    level = brentq(lambda x: sdr(clean, clean.clip(-x, x)) - decibels, 0, 0.999 * np.abs(clean).max())
    return clean.clip(-level, level).astype(np.float32)


def ours(audio: np.ndarray, rate: int) -> np.ndarray:
    return flowbss.Graph.load("declip").run(input=(audio[None], rate), output=None)["sink"][0]


def adeclip(audio: np.ndarray, rate: int) -> np.ndarray:
    """It expects clipping at full scale."""
    command = f"ffmpeg -v error -threads 1 -f f32le -ar {rate} -ac 1 -i - -af adeclip -f f32le -".split()
    peak = np.abs(audio).max()
    done = subprocess.run(command, input=(audio / peak).tobytes(), capture_output=True, check=True)
    return peak * np.frombuffer(done.stdout, np.float32)[: len(audio)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="clean recordings; the first channel is used")
    parser.add_argument("--alone", action="store_true", help="without the peer")
    given = parser.parse_args()
    recordings = [
        (audio[:, 0], rate) for audio, rate in (soundfile.read(f, always_2d=True) for f in given.files)
    ]
    duration = sum(len(audio) / rate for audio, rate in recordings)
    harness.header("clipped to, dB", "gain", "times as fast as it plays", "adeclip's gain", "its speed")
    with harness.threads(1):
        ours(clipped_to(recordings[0][0], 15), recordings[0][1])  # loads the kernels
        for decibels in (3, 7, 15):
            cells = []
            for method in (ours,) if given.alone else (ours, adeclip):
                gains, spent = [], 0.0
                for clean, rate in recordings:
                    seconds, found = harness.timed(method, clipped_to(clean, decibels), rate, repeats=1)
                    gains.append(sdr(clean, found) - decibels)
                    spent += seconds
                cells += [f"{np.mean(gains):.2f}", duration / spent]
            harness.row(decibels, *cells)


if __name__ == "__main__":
    main()
