import numpy as np
import pytest
import soxr
from hypothesis import given
from hypothesis import strategies as st
from mixtures import RATE, chain, noise, run

from flowbss import InputError

FFT, SYNTHESIZE = {"type": "MultiFFT"}, {"type": "Synthesize"}


def test_selector_and_gain_work_on_samples_and_on_spectra():
    audio = noise(3, 2000)
    nodes = {"type": "ChannelSelector", "SELECTOR": [2, 0]}, {"type": "MultiGain", "GAIN": -0.5}
    for graph in (chain(*nodes), chain(FFT, *nodes, SYNTHESIZE)):
        np.testing.assert_allclose(run(graph, audio), -0.5 * audio[[2, 0]], atol=1e-6)


def test_a_channel_that_the_recording_lacks_is_named():
    with pytest.raises(InputError, match="asks for channel 5, but its input has only 0 to 1"):
        run(chain({"type": "ChannelSelector", "SELECTOR": 5}), noise(2, 100))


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


@pytest.mark.parametrize(
    ("kind", "zero", "half"), [(np.int16, 0, 2**14), (np.int32, 0, 2**30), (np.uint8, 128, 192)]
)
def test_integer_arrays_are_scaled_to_full_scale(kind, zero, half):
    assert run(chain(), np.array([[zero, half]], kind)).tolist() == [[0, 0.5]]
