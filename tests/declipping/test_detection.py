import numpy as np
import pytest
from clipped import voices
from hypothesis import given
from hypothesis import strategies as st
from mixtures import RATE, noise, scene

from flowbss.declipping.detection import ClipFinder


def clip_mask(audio, *limits):
    return ClipFinder(*limits).clip_mask(np.atleast_2d(audio).astype(np.float32))


def to_16_bits(audio):
    return np.round(audio * 32768).clip(-32768, 32767) / 32768


@given(st.floats(0.02, 0.3), st.floats(0.02, 0.3), st.floats(-4, 2))
def test_unequal_limits_are_found_at_any_level(upper, lower, exponent):
    clean = voices()
    found = clip_mask(clean.clip(-lower, upper) * 10**exponent)
    assert np.array_equal(found, (clean >= upper) * 1 - (clean <= -lower))


@pytest.mark.parametrize("volume", [1, 0.3])
def test_a_16_bit_file_at_full_scale_or_turned_down(volume):
    loud = 8 * voices()
    found = clip_mask(to_16_bits(volume * to_16_bits(loud)))
    assert np.array_equal(found[np.abs(loud) >= 1], np.sign(loud[np.abs(loud) >= 1]))
    assert not found[np.abs(loud) < 0.999].any()


def test_dither_after_the_clipping_does_not_hide_it():
    clean = voices()
    dither = np.random.default_rng(0).triangular(-1, 0, 1, clean.shape) / 32768
    found = clip_mask(to_16_bits(clean.clip(-0.1, 0.1) + dither))
    assert np.abs(found[np.abs(clean) >= 0.1]).mean() > 0.85
    assert not found[np.abs(clean) < 0.0998].any()


def test_each_channel_and_side_is_judged_alone():
    audio = voices()
    audio[1] = audio[1].clip(max=0.1)
    assert [np.unique(each).tolist() for each in clip_mask(audio)] == [[0], [0, 1]]


@pytest.mark.parametrize("store", [np.float32, to_16_bits])
def test_clean_audio_is_not_flagged(store):
    for audio in (voices(), 0.01 * voices(), scene()[0], noise(2, RATE), np.zeros(RATE), np.full(RATE, 0.5)):
        assert not clip_mask(store(audio)).any()


@pytest.mark.parametrize("store", [np.float32, to_16_bits])
@pytest.mark.parametrize("rate", [16000, 44100, 48000])
def test_a_pure_tone_is_not_flagged(rate, store):
    for frequency in (20, 50, 60, 100, 440, 441, 997, 1000, 4000):
        for level in (1, 0.5, 0.1, 0.01):
            tone = level * np.sin(2 * np.pi * frequency * np.arange(2 * rate) / rate)
            assert not clip_mask(store(tone)).any(), (frequency, level)


def test_a_clipped_tone_is_flagged():
    tone = np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE)
    assert np.array_equal(clip_mask(tone.clip(-0.7, 0.7))[0], np.sign(tone) * (np.abs(tone) >= 0.7))


def test_a_limit_by_hand_needs_no_plateau():
    clean = voices()
    assert np.array_equal(clip_mask(clean, 0.2, 0.3), (clean >= 0.2) * 1 - (clean <= -0.3))


def test_full_scale_by_hand_means_the_largest_16_bit_value():
    assert clip_mask(to_16_bits(8 * voices()), 1, 1).max() == 1


def test_a_limit_from_an_earlier_window_finds_a_single_sample():
    finder, audio = ClipFinder(), voices().clip(-0.1, 0.1)
    finder.clip_mask(audio)
    later = 0.1 * voices()
    later[0, 7] = 0.1
    assert np.argwhere(finder.clip_mask(later)).tolist() == [[0, 7]]
