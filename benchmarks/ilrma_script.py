"""What a user of pyroomacoustics would write: ilrma_script.py INPUT FOLDER."""

import sys

import numpy as np
import pyroomacoustics as pra
import soundfile

LENGTH, HOP = 4096, 1024


def separate(audio: np.ndarray) -> np.ndarray:
    """(sample, channel) in, (sample, source) out."""
    window = pra.hann(LENGTH)
    spectra = pra.bss.ilrma(pra.transform.stft.analysis(audio, LENGTH, HOP, window), n_iter=100)
    return pra.transform.stft.synthesis(
        spectra, LENGTH, HOP, pra.transform.stft.compute_synthesis_window(window, HOP)
    )


if __name__ == "__main__":
    audio, rate = soundfile.read(sys.argv[1])
    for number, source in enumerate(separate(audio).T, 1):
        soundfile.write(f"{sys.argv[2]}/source_{number}.wav", source, rate, "FLOAT")
