"""Synthesized songs, with the drums and the rest known apart. Each seed gives another kit, band and tempo."""

from collections.abc import Sequence

import numpy as np
import soxr
from scenes import Scene
from scipy.signal import butter, fftconvolve, sosfilt

RATE, SECONDS = 44100, 14
SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


def _time(seconds: float) -> np.ndarray:
    return np.arange(round(seconds * RATE)) / RATE


def _unit(signal: np.ndarray) -> np.ndarray:
    return signal / signal.std()


def _hiss(rng: np.random.Generator, low: float, high: float, decay: float) -> np.ndarray:
    time = _time(1)
    band = sosfilt(butter(2, [low, high], "bandpass", fs=RATE, output="sos"), rng.normal(size=len(time)))
    return _unit(band) * np.exp(-time / decay)


def _skin(pitch: float, bend: float, decay: float) -> np.ndarray:
    """A membrane, whose pitch falls as it relaxes."""
    time = _time(1)
    return np.sin(2 * np.pi * np.cumsum(pitch * (1 + bend * np.exp(-time / 0.025))) / RATE) * np.exp(
        -time / decay
    )


def _add(track: np.ndarray, second: float, sound: np.ndarray) -> None:
    span = track[max(0, round(second * RATE)) :][: len(sound)]
    span += sound[: len(span)]


def drums(rng: np.random.Generator, beat: float) -> np.ndarray:
    pick = rng.uniform
    kick, snare = (pick(45, 70), pick(0.5, 2), pick(0.04, 0.12)), (pick(160, 240), 0.3, pick(0.03, 0.07))
    rattle, hat, brightness = pick(0.04, 0.12), pick(0.015, 0.06), pick(0.04, 0.15)
    extra_kicks, hat_step = rng.choice([3, 6, 7, 10, 11, 14], 2), rng.choice([1, 2, 2, 4])
    track = np.zeros(SECONDS * RATE)
    for step in range(int(4 * SECONDS / beat)):
        place, hits = step % 16, []
        if step % 64 >= 59:
            hits.append(
                0.7 * _skin(200 - 20 * (step % 64 - 59), 0.4, 0.15) + 0.1 * _hiss(rng, 300, 5e3, 0.02)
            )
        elif place in (0, 8, *extra_kicks):
            hits.append(_skin(*kick) + 0.15 * _hiss(rng, 200, 4e3, 0.008))
        elif place in (4, 12):
            hits.append(0.6 * _skin(*snare) + 0.3 * _hiss(rng, 400, 8e3, rattle))
        if step % hat_step == 0:
            hits.append(brightness * _hiss(rng, 5e3, 16e3, 0.2 if step % 32 in (0, 14) else hat))
        for hit in hits:
            _add(track, step * beat / 4 + rng.normal(0, 0.003), pick(0.7, 1) * hit)
    return track


def _note(
    key: float, seconds: float, attack: float, decay: float, slope: float, vibrato: float
) -> np.ndarray:
    time, pitch = _time(seconds + 0.05), 440 * 2 ** ((key - 69) / 12)
    phase = 2 * np.pi * np.cumsum(pitch * (1 + vibrato * np.sin(2 * np.pi * 5.5 * time))) / RATE
    partials = range(1, min(24, int(9000 / pitch)))
    tone = sum(np.sin(n * phase + n * n) * np.exp(-time * n**0.5 / decay) / n**slope for n in partials)
    return tone * np.minimum(1, time / attack) * np.minimum(1, (time[-1] - time) / 0.05)


def band(rng: np.random.Generator, beat: float) -> np.ndarray:
    """A bass, chords that are held or struck, and a tune that is plucked or bowed."""
    pick, tonic = rng.uniform, rng.integers(28, 38)
    struck, plucked = rng.random(2) < 0.5
    parts = [  # beats for a note, degrees above the chord's root, attack, decay, slope, vibrato
        (rng.choice([0.5, 1, 2]), lambda: [rng.choice([0, 0, 4])], 0.008, pick(0.4, 2), pick(1.2, 2), 0),
        (1 if struck else 4, lambda: [14, 16, 18], *((0.004, 0.7) if struck else (0.1, 20)), 1.2, 0.001),
        (
            rng.choice([0.5, 1]),
            lambda: [rng.integers(18, 28)],
            *((0.002, 0.4) if plucked else (0.04, 9)),
            1,
            0.004,
        ),
    ]
    roots, tracks = rng.integers(0, 6, SECONDS), np.zeros((len(parts), SECONDS * RATE))
    for track, (beats, degrees, *timbre) in zip(tracks, parts, strict=True):
        for start in np.arange(0, SECONDS / beat, beats):
            for degree in roots[int(start // 4)] + np.array(degrees()):
                key = tonic + 12 * (degree // 7) + SCALE[degree % 7]
                _add(track, start * beat, pick(0.6, 1) * _note(key, 0.9 * beats * beat, *timbre))
    return sum(pick(0.4, 1) * _unit(track) for track in tracks)


def song(seed: int, voices: Sequence[tuple[np.ndarray, int]] = ()) -> Scene:
    """Odd seeds add one of the `voices`, which are (samples, rate)."""
    rng = np.random.default_rng(seed)
    beat = 60 / rng.uniform(75, 165)
    stems = np.array([_unit(drums(rng, beat)), _unit(band(rng, beat))])
    if seed % 2 and voices:
        voice = soxr.resample(*voices[seed // 2 % len(voices)], RATE)
        stems[1] = _unit(stems[1] + 0.8 * _unit(np.resize(voice, stems.shape[1])))
    tail = _hiss(rng, 100, 6e3, rng.uniform(0.05, 0.2))
    stems += 0.25 * fftconvolve(stems, tail[None] / np.linalg.norm(tail), axes=1)[:, : stems.shape[1]]
    stems *= 0.05 * np.array([[10 ** (rng.uniform(-8, 0) / 20)], [1]])
    return Scene("songs", stems.sum(axis=0, keepdims=True), stems, RATE)
