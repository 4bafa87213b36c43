import numpy as np
import soxr
from hypothesis import given
from hypothesis import strategies as st
from mixtures import RATE, build, chain, noise, run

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


def test_only_down_leaves_a_lower_rate_alone():
    graph, audio = chain({"type": "Resample", "ONLY_DOWN": True}), noise(2, 4800)
    np.testing.assert_array_equal(run(graph, audio, 8000), audio)
    assert run(graph, audio, 48000).shape == (2, 1600)


@given(st.sampled_from([16000, 22050, 96000]), st.integers(1000, 30000), st.sampled_from([160, 9999]))
def test_match_rate_undoes_a_resampling(rate, length, packet):
    nodes = {"down": {"type": "Resample"}, "up": {"type": "MatchRate"}}
    graph = build(nodes, "source -> down -> up.INPUT -> sink", "source -> up.LIKE")
    tone = np.sin(2 * np.pi * 1000 * np.arange(length) / rate) * np.hanning(length)
    np.testing.assert_allclose(run(graph, [tone], rate, packet), [tone], atol=1e-3)
