import numpy as np
import pytest
from mixtures import RATE, chain, gain, noise, run, talkers

from flowbss import Graph, InputError
from flowbss.errors import FlowbssWarning
from flowbss.metrics.si_sdr import si_sdr

UNWARNED = pytest.mark.filterwarnings("error::flowbss.errors.FlowbssWarning")
NAMES = ["fastica", "infomax", "panned"]


def graph(name, sources=2, **values):
    values["NUMBER_OF_SOURCE_TO_BE_SEPARATED"] = sources
    if name == "infomax":
        return chain({"type": "InfomaxICA", **values})
    return Graph.load(name).set({f"separate.{key}": value for key, value in values.items()})


def voices(count, seconds):
    """Talkers whose bands swell and fade each by itself, so that they are sparse in frequency too."""
    bands = np.fft.rfft(talkers(6 * count, seconds)).reshape(count, 6, -1)
    bins = np.arange(bands.shape[2])
    dry = np.fft.irfft(bands[:, 6 * bins // len(bins), bins])
    return dry / dry.std(axis=1, keepdims=True)


def pan(dry, *degrees):
    """The stereo mix, and each source as the left channel holds it."""
    gains = 0.05 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return (gains @ dry).astype(np.float32), gains[0, :, None] * dry


@pytest.mark.parametrize("name", NAMES)
@UNWARNED
def test_sources_are_separated_and_sum_to_the_first_channel_whatever_the_packets(name):
    mixture, truth = pan(talkers(2, 4.3), 20, 65)
    found = run(graph(name, SEPARATION_TIME_LENGTH=2), mixture)
    assert (found.shape, found.dtype) == (truth.shape, np.float32)
    assert gain(truth, found, mixture) > 30
    np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=1e-5)
    np.testing.assert_allclose(
        run(graph(name, SEPARATION_TIME_LENGTH=2), mixture, packet=777), found, atol=1e-5
    )


@pytest.mark.parametrize("name", ["fastica", "infomax"])
@UNWARNED
def test_spare_channels_are_reduced(name):
    dry, mixing = talkers(3, 3), 0.05 * np.random.default_rng(1).normal(size=(5, 3))
    mixture = (mixing @ dry + 1e-5 * noise(5, 3 * RATE)).astype(np.float32)
    found = run(graph(name, 3), mixture)
    assert si_sdr(dry, found).max(axis=1).min() > 30
    np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=1e-4)


@pytest.mark.parametrize("hiss", [0, 1e-5])
@pytest.mark.parametrize("name", NAMES)
@UNWARNED
def test_sources_keep_their_outputs_through_turns_and_digital_silence(name, hiss):
    playing = [[0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1]]
    mixture, truth = pan(talkers(2, 15) * np.repeat(playing, RATE, axis=1), 25, 55)
    mixture += hiss * noise(*mixture.shape)
    mixture[:, 6 * RATE : 9 * RATE] = 0
    found = run(graph(name, SEPARATION_TIME_LENGTH=1), mixture)
    assert gain(truth, found, mixture) > 25
    assert not found[:, 7 * RATE : 8 * RATE].any()


@pytest.mark.parametrize("rate", [8000, 44100])
@UNWARNED
def test_three_panned_sources_come_out_from_left_to_right_and_stay_there(rate):
    dry = voices(3, 12)
    dry[1, 4 * RATE : 9 * RATE] = 0
    mixture, truth = pan(dry, 0, 45, 130)
    found = run(graph("panned", 3, SEPARATION_TIME_LENGTH=3 * RATE / rate), mixture, rate)
    assert si_sdr(truth, found).argmax(axis=1).tolist() == [0, 1, 2]
    assert gain(truth, found, mixture) > 7  # bands of noise overlap more than speech does
    np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=1e-5)


@pytest.mark.parametrize("name", NAMES)
@UNWARNED
def test_a_source_panned_hard_right_is_warned_of_and_can_be_had_at_full_level(name):
    dry = voices(2, 6)
    mixture, _ = pan(dry, -45, 90)
    with pytest.warns(FlowbssWarning, match="absent from channel 1"):
        run(graph(name), mixture)
    found = run(graph(name, REFERENCE_CHANNEL=None, SEPARATION_TIME_LENGTH=1.5), mixture)
    assert si_sdr(dry, found).max(axis=1).min() > 28
    np.testing.assert_allclose(found.std(axis=1), 0.05, rtol=0.03)


@pytest.mark.parametrize("name", ["fastica", "infomax"])
def test_too_few_iterations_are_warned_of_and_the_seed_sets_the_start(name):
    mixture, _ = pan(talkers(2, 1), 20, 65)
    with pytest.warns(FlowbssWarning, match="did not converge"):
        first, again, other = (run(graph(name, MAX_ITERATION=1, SEED=seed), mixture) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_missing_directions_are_warned_of():
    with pytest.warns(FlowbssWarning, match="found only 2 of 3"):
        found = run(graph("panned", 3), pan(talkers(2, 3), 20, 65)[0])
    assert not found[2].any()


@pytest.mark.filterwarnings("ignore::flowbss.errors.FlowbssWarning")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("level", [1e-25, 1, 1e4])
def test_noise_and_clicks_give_finite_sources(name, level):
    clicks = np.zeros((2, 4000), np.float32)
    clicks[0, 100] = clicks[1, 3000] = 1
    for mixture in (noise(2, 4000), clicks):
        found = run(graph(name), level * mixture)
        np.testing.assert_allclose(found.sum(axis=0) / level, mixture[0], atol=1e-3)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: x[:1], "one channel"),
        (lambda x: x[[0, 0]], "channels 1 and 2 are identical"),
        (lambda x: x[0] * [[1], [-0.3]] + [[0], [0.1]], "scaled copies"),
        (lambda x: x * [[1], [0]], "channel 2 is silent"),
        (lambda x: x * [[1], [0]] + 0.25, "channel 2 is constant"),
        (lambda x: x * 0 + 0.1, "channel 1 is constant, and channel 2 is constant"),
        (lambda x: x * 0, "only silence"),
        (lambda x: x[:, :20], "too short"),
    ],
)
def test_recordings_with_nothing_to_separate_by_are_refused(name, spoil, words):
    with pytest.raises(InputError, match=words):
        run(graph(name), spoil(pan(talkers(2, 1), 20, 65)[0]))


def test_channel_counts_that_do_not_suit_are_refused():
    with pytest.raises(InputError, match="a panned mix has two"):
        run("panned", noise(3, RATE))
    with pytest.raises(InputError, match="one for each of 3 sources"):
        run("fastica", noise(2, RATE), sources=3)
    with pytest.raises(InputError, match="REFERENCE_CHANNEL"):
        run(graph("fastica", REFERENCE_CHANNEL=3), noise(2, RATE))
