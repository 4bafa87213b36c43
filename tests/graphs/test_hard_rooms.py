"""The graphs `isolate` and `mvdr` in noise, in echo, and with people who move."""

import numpy as np
import pytest
import soundfile
from meetings import fan, in_turn, meeting
from mixtures import RATE, gain, run
from scipy.signal import fftconvolve

import flowbss
from flowbss import example
from flowbss.metrics.si_sdr import si_sdr

pytestmark = pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")


def kept(truth, found):
    return np.vecdot(truth, found) / np.vecdot(truth, truth)


@pytest.mark.parametrize(("start", "stop"), [(0, 99), (7, 99), (5, 13)], ids=["steady", "starts", "stops"])
def test_a_fan_is_noise_and_nobody(start, stop):
    scene = meeting(in_turn(2, rounds=4), 4)
    times = np.arange(scene.mixture.shape[1]) / RATE
    machine = fan(len(times), 4, 0.015) * ((start <= times) & (times < stop))
    scene.mixture += machine
    result = flowbss.isolate(scene.mixture, RATE)
    assert len(result.sources) == 2
    assert scene.gains(result.sources).min() > 12
    assert kept(machine[0], result.noise) > 0.75  # the rest lies under the voices


def test_one_person_in_loud_noise_is_denoised():
    scene = meeting([(1, 0, 8)], 4, noise=0.02)
    (found,) = flowbss.isolate(scene.mixture, RATE).sources
    assert scene.gains(found[None]) > 6


def test_two_people_who_never_pause_are_found_and_separated_in_noise():
    (mixture, rate), (talkers, _) = soundfile.read(example.MIXTURE), soundfile.read(example.TALKERS)
    noisy = mixture.T + np.random.default_rng(0).normal(0, 0.5 * mixture.std(), mixture.T.shape)
    found = flowbss.isolate(noisy, rate).sources
    assert len(found) == 2
    assert gain(talkers.T, found, noisy) > gain(talkers.T, flowbss.separate(noisy, rate), noisy) + 4


def test_a_hum_under_ceaseless_speech_is_noise():
    mixture, rate = soundfile.read(example.MIXTURE)
    hum = 0.3 * mixture.std() * np.sin(2 * np.pi * 60 * np.arange(len(mixture)) / rate)
    assert kept(hum, flowbss.isolate(mixture.T + np.outer([1, 0.8], hum), rate, 2).noise) > 0.8


def test_noise_reduction_trades_the_noise_that_is_left_against_the_voice_that_is_lost():
    scene = meeting(in_turn(1, rounds=3), 2, noise=0.02)
    graph, hiss = flowbss.Graph.load("isolate"), scene.mixture[0] - scene.people[0]
    voices = np.array(
        [
            graph.set({"TalkerWienerFilter.NOISE_REDUCTION": setting})
            .run(input=(scene.mixture, RATE), output=None, sources=1)["sink"]
            .sources[0]
            for setting in (0, 1, 4)
        ]
    )
    assert (np.diff(kept(hiss, voices)) < -0.01).all()
    assert (np.diff(kept(scene.people[0], voices)) < -0.01).all()


def test_the_late_echo_stays_unless_dereverb_sends_it_to_the_noise(command, audio_file):
    scene, rng = meeting([(1, 0.5, 12)], 4), np.random.default_rng(0)
    lags = np.arange(RATE // 2) / RATE
    tails = rng.normal(0, 0.04, (4, len(lags))) * np.exp(-lags / 0.1) * (lags > 0.08)
    wet = scene.mixture + fftconvolve(scene.people, tails, axes=1)[:, : scene.people.shape[1]]
    assert command("isolate", audio_file(wet), "-o", "out", "--sources", 1, "--dereverb")[0] == 0
    dry, noise = (soundfile.read(f"out/{name}.wav")[0] for name in ("source_1", "noise"))
    assert si_sdr(scene.people, dry[None]) > si_sdr(scene.people, wet[:1]) + 4
    np.testing.assert_allclose(dry + noise, wet[0], atol=1e-4)
    np.testing.assert_allclose(flowbss.isolate(wet, RATE, 1, dereverb=True).sources[0], dry, atol=1e-4)
    assert si_sdr(wet[:1], flowbss.isolate(wet, RATE, 1).sources) > 15


def moving(voices):
    """Seat 1 falls silent half way, and seat 3 takes over."""
    turns = [((1 if n < 5 else 3) if n % 2 == 0 else 2, 0.5 + 4 * n, 4.0 + 4 * n) for n in range(11)]
    return meeting(turns, 4, voices=voices)


@pytest.mark.parametrize("sources", [None, 2])
def test_one_who_changes_seat_stays_in_one_file_with_a_doubt(sources):
    scene = moving(voices=[1, 2, 1])
    result = flowbss.isolate(scene.mixture, RATE, sources)
    scene.people = np.array([scene.people[0] + scene.people[2], scene.people[1]])
    assert len(result.sources) == 2
    assert scene.gains(result.sources).min() > 15
    assert any("source_1 seems to move" in each and "--sources 3" in each for each in result.doubts)


def test_a_newcomer_with_another_voice_gets_a_file_of_their_own():
    assert len(flowbss.isolate(moving(voices=[1, 2, 3]).mixture, RATE).sources) == 3


def test_the_graph_mvdr_separates_a_conversation():
    scene = meeting(in_turn(3), 4)
    assert scene.gains(run("mvdr", scene.mixture).sources).min() > 10
