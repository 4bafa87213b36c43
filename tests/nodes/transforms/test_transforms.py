import numpy as np
import soxr
from hypothesis import given
from hypothesis import strategies as st
from mixtures import RATE, chain, noise, run

FFT, SYNTHESIZE = {"type": "MultiFFT"}, {"type": "Synthesize"}


@given(st.sampled_from([8000, 16000, 44100]), st.integers(10, 30000), st.sampled_from([160, 9999]))
def test_resample_matches_one_shot_soxr(rate, length, packet):
    audio = noise(2, length)
    found = run(chain({"type": "Resample", "SAMPLING_RATE": rate}), audio, packet=packet)
    assert found.shape[1] == round(length * rate / RATE)
    expected = soxr.resample(audio.T, RATE, rate).T
    np.testing.assert_allclose(found[:, : expected.shape[1]], expected[:, : found.shape[1]], atol=1e-5)


@given(st.integers(10, 3000))
def test_resampling_down_and_up_keeps_the_length(length):
    down, up = ({"type": "Resample", "SAMPLING_RATE": rate} for rate in (16000, 44100))
    assert run(chain(down, FFT, SYNTHESIZE, up), noise(2, length), 44100).shape == (2, length)


def test_synthesize_keeps_its_band_and_applies_its_gain():
    low, middle, high = np.sin(2 * np.pi * np.outer([200, 2000, 6000], np.arange(RATE) / RATE))
    band = SYNTHESIZE | {"MIN_FREQUENCY": 1000, "MAX_FREQUENCY": 4000, "OUTPUT_GAIN": 2}
    found = run(chain(FFT, band), [low + middle + high])
    np.testing.assert_allclose(found[0, 600:-600], 2 * middle[600:-600], atol=1e-2)
