"""Draw docs/example.png: the embedded example before and after the default graph. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import soundfile

import flowbss
from flowbss import example
from flowbss.transforms.stft import STFT

audio, rate = soundfile.read(example.MIXTURE, dtype="float32")
signals = np.concatenate([audio.T[:1], flowbss.separate(audio.T, rate)])
levels = 20 * np.log10(np.abs(STFT(640, 128, "HANNING", 640).analyse(signals)) + 1e-9)
figure, axes = plt.subplots(3, sharex=True, figsize=(9, 5), layout="constrained")
for axis, level, title in zip(
    axes, levels - levels.max(), ["microphone 1", "source_1.wav", "source_2.wav"], strict=True
):
    image = axis.imshow(
        level,
        "magma",
        origin="lower",
        aspect="auto",
        extent=(0, len(audio) / rate, 0, rate / 2000),
        vmin=-60,
        vmax=0,
    )
    axis.set(ylim=(0, 4), ylabel="kHz")
    axis.set_title(title, loc="left", fontsize=10)
axes[-1].set_xlabel("seconds")
figure.colorbar(image, ax=axes, label="dB", aspect=40)
figure.savefig(Path(__file__).parent.parent / "docs" / "example.png", dpi=90)
