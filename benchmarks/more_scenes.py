"""Render scenes in random rooms, so that nothing is tuned to one corpus.

VOICES is a folder of 16 kHz speech files, each at least 10 s long. The sets are named like the corpus's
and differ from them in rooms, talker positions, microphone spacing and pairs of voices.
"""

import argparse
from pathlib import Path

import numpy as np
import pyroomacoustics as pra
import soundfile

RATE, SAMPLES = 16000, 160000
# For each set: talkers, microphones, RT60. With none, they are panned.
SETS = {
    "room200": (2, 2, 0.2),
    "room400": (2, 2, 0.4),
    "three": (3, 3, 0.25),
    "array": (2, 6, 0.4),
    "under": (3, 2, 0.2),
    "room_clipped": (2, 2, 0.2),
    "panned_clipped": (2, 2, 0),
    "panned3_clipped": (3, 2, 0),
}
CLIPPED = {"room_clipped": 0.1, "panned_clipped": 0.2, "panned3_clipped": 0.2}  # shares of the samples


def images(voices: np.ndarray, microphones: int, rt60: float, rng: np.random.Generator) -> np.ndarray:
    """(talker, microphone, sample)"""
    size = rng.uniform([5, 4.5, 2.6], [8, 6.5, 3.2])
    absorption, order = pra.inverse_sabine(rt60, size)
    room = pra.ShoeBox(size, fs=RATE, materials=pra.Material(absorption), max_order=order)
    centre = np.array([*(size[:2] / 2 + rng.uniform(-0.4, 0.4, 2)), 1.2])
    turn = rng.uniform(0, 2 * np.pi)

    def around(radius: float, angle: float) -> np.ndarray:
        return centre + radius * np.array([np.cos(turn + angle), np.sin(turn + angle), 0])

    radius = rng.uniform(0.025, 0.08)
    room.add_microphone_array(
        np.transpose([around(radius, 2 * np.pi * m / microphones) for m in range(microphones)])
    )
    angles = np.radians(np.linspace(40, 140, len(voices)) + rng.uniform(-15, 15, len(voices)))
    for voice, angle in zip(voices, angles, strict=True):
        room.add_source(
            around(rng.uniform(0.9, 1.6), angle) + np.array([0, 0, rng.uniform(0, 0.4)]), signal=voice
        )
    heard = room.simulate(return_premix=True)[:, :, :SAMPLES]
    return heard * (10 ** rng.uniform(-0.1, 0.1, len(voices)) / heard[:, 0].std(axis=1))[:, None, None]


def panned(voices: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(talker, channel, sample), at least 15° apart."""
    spare = 80 - 15 * (len(voices) - 1)
    angles = np.radians(5 + np.sort(rng.uniform(0, spare, len(voices))) + 15 * np.arange(len(voices)))
    gains = np.stack([np.cos(angles), np.sin(angles)], axis=1) * 10 ** rng.uniform(
        -0.1, 0.1, (len(voices), 1)
    )
    return gains[:, :, None] * (voices / voices.std(axis=1, keepdims=True))[:, None]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("voices", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("sets", nargs="*", help=f"any of {', '.join(SETS)}; all by default")
    parser.add_argument("--count", type=int, default=16, help="scenes in each set")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    files = sorted(given.voices.iterdir())
    for name in given.sets or SETS:
        talkers, microphones, rt60 = SETS[name]
        for index in range(given.count):
            rng = np.random.default_rng([given.seed, list(SETS).index(name), index])
            voices = np.array(
                [soundfile.read(path, SAMPLES)[0] for path in rng.choice(files, talkers, replace=False)]
            )
            heard = images(voices, microphones, rt60, rng) if rt60 else panned(voices, rng)
            mixture = heard.sum(axis=0)
            mixture += rng.normal(0, 0.01 * mixture.std(), mixture.shape)
            if name in CLIPPED:
                level = np.quantile(np.abs(mixture), 1 - CLIPPED[name])
                mixture = mixture.clip(-level, level)
            folder = given.out / name / f"{index + 1:02}"
            folder.mkdir(parents=True, exist_ok=True)
            for file, audio in (("mix.wav", mixture), ("ref.wav", heard[:, 0])):
                soundfile.write(folder / file, 0.8 / np.abs(mixture).max() * audio.T, RATE, "FLOAT")


if __name__ == "__main__":
    main()
