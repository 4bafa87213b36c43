import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mixtures import chain, noise, run
from scipy.signal import get_window

from flowbss import InputError
from flowbss.transforms.frames import fast_length
from flowbss.transforms.stft import STFT, window_shape

WINDOWS = ["CONJ", "HAMMING", "HANNING", "RECTANGLE"]
FRAMES = [
    {},
    {"LENGTH": 255, "ADVANCE": 101},
    {"LENGTH": 512, "WINDOW_LENGTH": 400},
    {"LENGTH": 512, "ADVANCE": 384},
    {"LENGTH": "256ms", "ADVANCE": "64ms"},
]


@pytest.mark.parametrize("window", WINDOWS)
@given(
    st.sampled_from(FRAMES),
    st.integers(2, 6000),
    st.sampled_from([97, 160, 5000]),
    st.sampled_from([8000, 44100]),
)
def test_synthesize_undoes_multifft(window, frames, length, packet, rate):
    audio = noise(2, length)
    found = run(
        chain({"type": "MultiFFT", "WINDOW": window, **frames}, {"type": "Synthesize"}), audio, rate, packet
    )
    assert found.shape == audio.shape
    assert np.abs(found - audio).max() < 1e-5


def test_frames_are_windowed_fourier_transforms():
    audio = noise(1, 2000)
    spectra = STFT(512, 160, "HANNING", 512).analyser(1).push(audio)
    np.testing.assert_allclose(
        spectra[0, :, 5], np.fft.rfft(audio[0, 448:960] * get_window("hann", 512)), atol=1e-4
    )


def test_conj_is_power_complementary():
    window = window_shape("CONJ", 512)
    np.testing.assert_allclose(window[:256] ** 2 + window[256:] ** 2, 1)


def test_durations_become_fast_lengths():
    assert [fast_length(n) for n in (4096, 11290, 12288)] == [4096, 11250, 12288]


def test_frames_that_cannot_be_inverted_are_refused():
    with pytest.raises(InputError, match="overlap too little"):
        chain({"type": "MultiFFT", "WINDOW": "HANNING", "ADVANCE": 512}, {"type": "Synthesize"})
