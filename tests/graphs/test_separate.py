import logging
import warnings

import numpy as np
import pytest
import soundfile
from clipped import pan
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import RATE, gain, in_room, noise, run, scene, talkers
from scipy.signal import fftconvolve

import flowbss
from flowbss import FlowbssWarning, Graph, example
from flowbss.metrics.si_sdr import si_sdr
from flowbss.separation.refinement.leak_cancellation import cancel_leaks

VOICES = soundfile.read(example.TALKERS)[0].T


def default(**changes):
    return Graph.load("separate").set({key.replace("__", "."): value for key, value in changes.items()})


def in_hall(dry, microphones=2, seed=0):
    """Like `in_room`, with an echo of a quarter of a second. Gives (talker, microphone, sample)."""
    rng = np.random.default_rng(seed)
    hall = 0.03 * rng.normal(size=(len(dry), microphones, 4000)) * np.exp(-np.arange(4000) / 600)
    for talker, lag in enumerate(np.linspace(-3, 3, len(dry))):
        for microphone in range(microphones):
            hall[talker, microphone, round(3 * microphones + lag * microphone)] += 1
    return fftconvolve(dry[:, None], hall, axes=-1)[..., : dry.shape[1]]


def test_the_example_is_separated_without_a_warning():
    mixture, rate = soundfile.read(example.MIXTURE)
    with warnings.catch_warnings(action="error", category=FlowbssWarning):
        assert gain(VOICES, flowbss.separate(mixture.T, rate), mixture.T) > 17


@pytest.mark.parametrize(
    ("sources", "microphones", "least"), [(2, 2, 18), (3, 3, 18), (2, 5, 18), (2, 10, 15)]
)
def test_spare_microphones_and_more_talkers_need_no_flag(sources, microphones, least):
    mixture, truth = scene(sources, microphones, seconds=8)
    assert gain(truth, flowbss.separate(mixture, RATE, sources), mixture) > least


def test_more_talkers_than_microphones_need_no_flag(caplog):
    mixture, truth = scene(3, 2, seconds=6)
    with caplog.at_level(logging.INFO, "flowbss"):
        assert gain(truth, flowbss.separate(mixture, RATE, 3), mixture) > 5
    assert caplog.messages == ["3 sources, 2 microphones: too few for filters, so masks by direction."]


def test_an_offset_and_a_copied_channel_do_no_harm():
    mixture, truth = scene(seconds=6)
    clean = gain(truth, flowbss.separate(mixture, RATE), mixture)
    with pytest.warns(FlowbssWarning, match="channels 1 and 3 are identical"):
        found = flowbss.separate((mixture + np.array([[0.3], [-0.1]]))[[0, 1, 0]], RATE)
    assert gain(truth, found, mixture) > clean - 1 > 12


def test_it_says_which_route_it_took(caplog):
    with caplog.at_level(logging.INFO, "flowbss"):
        flowbss.separate(scene(2, 3, seconds=2)[0], RATE)
    assert caplog.messages == ["2 sources, 3 microphones: demixing filters that use the spare ones."]


@pytest.mark.parametrize(("rate", "seconds"), [(8000, 2), (96000, 2), (22050, 3)])
def test_short_clips_at_any_rate(rate, seconds):
    mixture, truth = scene(seconds=seconds * rate / RATE)
    assert gain(truth, flowbss.separate(mixture, rate), mixture) > 10


@pytest.mark.parametrize(("hiss", "least"), [(0, 85), (0.01, 25)])
def test_a_mix_without_echoes_is_separated_all_but_exactly(hiss, least):
    mixture = pan([30, 65]) @ VOICES
    mixture += hiss * mixture.std() * np.random.default_rng(0).normal(size=mixture.shape)
    assert gain(VOICES, flowbss.separate(mixture, RATE), mixture) > least


@pytest.mark.parametrize("voice", [0, 1])
def test_a_single_talker_comes_out_whole_on_the_first_output(voice):
    mixture = in_hall(VOICES[[voice]])[0] + 1e-4 * noise(2, VOICES.shape[1])
    found = flowbss.separate(mixture, RATE)
    np.testing.assert_allclose(found[0], mixture[0], atol=1e-4)
    assert not found[1].any()


@pytest.mark.parametrize("levels", [(1, 0.4), (0.4, 1)])
def test_the_loudest_comes_first_in_arrays_and_in_files(levels, tmp_path):
    mixture, truth = in_room(talkers(2, 4) * np.array(levels)[:, None], 2)
    found = flowbss.separate(mixture, RATE)
    assert si_sdr(truth, found)[:, 0].argmax() == np.argmax(levels)
    assert np.array_equal(
        [soundfile.read(path)[0] for path in run("separate", mixture, output=tmp_path)], found
    )


def test_sources_come_at_the_reference_microphone_or_at_all():
    images = in_hall(VOICES, 3)
    mixture = images.sum(axis=0)
    third = run(default(reference__CHANNEL=3), mixture)
    np.testing.assert_allclose(third.sum(axis=0), mixture[2], atol=1e-3)
    everywhere = run(default(images__ENABLED=True), mixture)
    assert everywhere.shape == images.shape
    assert min(gain(images[:, m], everywhere[:, m], mixture[m:]) for m in range(3)) > 10
    assert gain(images[:, 2], third, mixture[2:]) > 10


def test_talkers_keep_their_outputs_through_a_pause_silence_and_a_change_of_position():
    seconds = np.arange(100 * RATE) / RATE
    first, second = talkers(2, 100)
    second *= (seconds < 14) | (seconds > 48)
    placed = [
        in_room(
            np.array([first, second * (seconds < 82), second * (seconds >= 82)]) * np.eye(3)[k][:, None], 2
        )
        for k in range(3)
    ]
    audible = (seconds < 55) | (seconds > 60)
    mixture = sum(each for each, _ in placed) * audible
    truth = np.array([placed[0][1][0], placed[1][1][1] + placed[2][1][2]]) * audible
    found = flowbss.separate(mixture, RATE)
    for start in (0, 49, 65, 94):
        part = slice(start * RATE, (start + 5) * RATE)
        assert si_sdr(truth[:, part], found[:, part]).diagonal().min() > 8
    assert found[1, 32 * RATE : 44 * RATE].std() < 0.03 * found[0].std()
    assert np.abs(found[:, 57 * RATE : 58 * RATE]).max() < 1e-4


def test_a_failed_separation_is_warned_of():
    envelope = np.abs(talkers(1, 6)[0])
    envelope = np.convolve(envelope, np.ones(800), "same")
    with pytest.warns(FlowbssWarning, match="still resemble each other"):
        flowbss.separate(1e-3 * envelope * noise(2, len(envelope)), RATE)


def test_the_canceller_returns_a_leak_to_its_source():
    leak = fftconvolve(VOICES[1], 0.01 * noise(3000) * np.exp(-np.arange(3000) / 800))[: VOICES.shape[1]]
    leaky = np.array([VOICES[0] + leak, VOICES[1] - leak], np.float32)
    mixture = np.array([leaky.sum(axis=0), leaky[0] - leaky[1]])
    found = cancel_leaks(mixture, leaky, 8192, 1024, 8)
    assert (si_sdr(VOICES, found) - si_sdr(VOICES, leaky)).diagonal().min() > 4
    np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=1e-5)


@settings(max_examples=12)
@given(st.sampled_from([2.0**-13, 2.0**30]), st.integers(2, 3), st.integers(0, 2), st.integers(0, 9))
def test_any_level_with_digital_silence_anywhere_scales_the_result(level, microphones, third, seed):
    mixture, _ = scene(2, microphones, seconds=3, seed=seed)
    mixture[:, third * RATE : (third + 1) * RATE] = 0
    with warnings.catch_warnings(action="ignore", category=FlowbssWarning):
        np.testing.assert_allclose(
            run("separate", level * mixture) / level, run("separate", mixture), atol=2e-3
        )
