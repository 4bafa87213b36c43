"""How exactly Synchronise lines up separate recorders: on the `phones` scenes, and over an hour."""

from pathlib import Path

import numpy as np
import soundfile
import soxr
from harness import FLOWBSS, header, main, peak_memory, row, scratch

import flowbss

RATE = 16000
LEAD = 300  # seconds of sound before the first recorder starts
STARTS, DRIFTS, RATES = (0, 170.3, -200.7), (0, 190e-6, -130e-6), (48000, 44100, 16000)  # of the hour


def delay(truth: np.ndarray, found: np.ndarray, rate: int) -> float:
    """Of `found` against the same microphone in step, in seconds. Their cross-correlation has one peak."""
    taper = np.hanning(len(truth))
    spectrum = np.fft.rfft(found * taper) * np.fft.rfft(truth * taper).conj()
    lags = np.fft.fftfreq(len(truth), 1 / len(truth))
    whole = lags[np.fft.irfft(spectrum, len(truth)).argmax()] / rate
    turns = 2 * np.pi * np.fft.rfftfreq(len(truth), 1 / rate)
    weights = np.abs(spectrum) * turns
    return whole - weights @ np.angle(spectrum * np.exp(1j * turns * whole)) / (weights @ turns)


def errors(times: np.ndarray, delays: np.ndarray) -> list[str]:
    return [
        f"{np.mean(delays) * 1e3:.2f}",
        f"{np.polyfit(times, delays, 1)[0] * 1e6:.3f}",
        f"{np.ptp(delays) * 1e6:.0f}",
    ]


COLUMNS = "offset error, ms", "drift error, ppm", "range of the error, µs"


def phones(folder: Path) -> None:
    """The offset error includes the mean of the talkers' delays, which no method can tell from an offset."""
    header("scene", "recorder", *COLUMNS)
    for scene in sorted(folder.glob("phones/*")):
        truth, rate = soundfile.read(scene / "mix.wav")
        files = sorted(scene.glob("recorder_*.wav"))
        found = flowbss.Graph.load("synchronise").run(input=files, output=None)["sink"]
        times = np.arange(5, len(truth) // rate - 5, 2)
        spans = [slice(time * rate, (time + 2) * rate) for time in times]
        for index in range(1, len(files)):
            delays = [delay(truth[span, index], found[index, span], rate) for span in spans]
            row(scene.name, index + 1, *errors(times, np.array(delays)))


def meeting(folder: Path, seconds: int) -> np.ndarray:
    """(sample, microphone): pieces of the first scene, in an order that does not repeat."""
    scene = soundfile.read(min(folder.glob("phones/*/mix.wav")), dtype="float32")[0]
    starts = np.random.default_rng(0).integers(len(scene) - 5 * RATE, size=seconds // 5)
    return np.concatenate([scene[start : start + 5 * RATE] for start in starts])


def recorders(sound: np.ndarray) -> list[Path]:
    """Three recorders that start minutes apart. The last one's clock also wanders by 3 ppm."""
    paths = [scratch() / f"recorder_{index + 1}.wav" for index in range(3)]
    for index, (start, drift, rate) in enumerate(zip(STARTS, DRIFTS, RATES, strict=True)):
        heard = sound[round((LEAD + start) * RATE) :, index][: 3600 * RATE]
        stream = soxr.ResampleStream(RATE, rate * (1 + drift), 1, vr=index == 2)
        with soundfile.SoundFile(paths[index], "w", rate, 1) as file:
            for second, piece in enumerate(np.split(heard, 3600)):
                if index == 2:
                    stream.set_io_ratio(RATE, rate * (1 + drift + 3e-6 * (1 + np.sin(second / 400))))
                file.write(stream.resample_chunk(np.ascontiguousarray(piece)))
    return paths


def hour(folder: Path) -> None:
    sound = meeting(folder, 3600 + 2 * LEAD)
    paths = recorders(sound)
    output = scratch() / "synchronised.wav"
    memory = peak_memory(
        FLOWBSS, "run", "synchronise", *(f"input={path}" for path in paths), f"output={output}"
    )
    header("recorder", *COLUMNS, "peak memory, MB")
    for index in (1, 2):
        times = np.arange(max(0, int(STARTS[index])) + 5, min(3600, 3600 + int(STARTS[index])) - 5, 20)
        delays = []
        for time in times:
            found = soundfile.read(output, 2 * RATES[0], time * RATES[0])[0][:, index]
            truth = sound[(LEAD + time) * RATE :, index][: 2 * RATE]
            delays.append(delay(truth, soxr.resample(found, RATES[0], RATE), RATE))
        row(index + 1, *errors(times, np.array(delays)), memory)


if __name__ == "__main__":
    main(__doc__, {"phones": phones, "hour": hour})
