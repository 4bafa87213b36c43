"""Each flaw is mended to within 2 dB of the clean recording, or is named."""

from functools import cache

import numpy as np
import pytest
import soundfile
import soxr
from meetings import heard_at, in_turn, meeting
from mixtures import RATE, gain, noise, run, scene, talkers
from spoiled import bang, delayed, processed, sweep, tone, with_warnings

import flowbss
from flowbss.metrics.si_sdr import si_sdr

SECONDS = 8


@cache
def clean(microphones=2):
    """The mixture, the talkers, and what separating them gains."""
    rng = np.random.default_rng(1)
    dry = 0.03 * talkers(2, SECONDS)
    heard = np.array([heard_at(each, at, microphones, rng) for each, at in zip(dry, (0.5, 2.4), strict=True)])
    mixture = (heard.sum(axis=0) + rng.normal(0, 2e-4, heard.shape[1:])).astype(np.float32)
    sources, warned = with_warnings(flowbss.separate, mixture, RATE)
    assert warned == []
    return mixture, heard[:, 0], gain(heard[:, 0], sources, mixture)


def assert_mended(sources, microphones=2, scored=slice(None)):
    mixture, people, usual = clean(microphones)
    assert usual > 12
    assert gain(people[:, scored], sources[:, scored], mixture[:, scored]) > usual - 2


@pytest.mark.parametrize(
    "lead", [2e-4 * noise(2, 13 * RATE), tone(1000, 3 * RATE, 2, 0.1)], ids=["room", "line-up"]
)
def test_a_stretch_without_talk_does_not_steer_the_separation(lead):
    recording = np.hstack([lead, clean()[0]])
    sources, warned = with_warnings(flowbss.separate, recording, RATE)
    assert warned == []
    assert_mended(sources[:, lead.shape[1] :], scored=slice(RATE // 4, None))
    np.testing.assert_allclose(sources.sum(axis=0), recording[0], atol=2e-2)
    np.testing.assert_allclose(sources.sum(axis=0)[:RATE], recording[0, :RATE], atol=1e-6)


@pytest.mark.parametrize(("at", "level", "decay"), [(0, 5, 40), (0.6, 30, 2000)], ids=["slate", "click"])
def test_a_bang_does_not_steer_the_separation_and_stays_in_the_sum(at, level, decay):
    recording = clean()[0] + bang(clean()[0].shape, at, level, decay)
    sources = flowbss.separate(recording, RATE)
    assert_mended(sources, scored=slice(RATE, None))
    assert si_sdr(recording[:1], sources.sum(axis=0, keepdims=True)) > 40


@pytest.mark.parametrize("hertz", [11, 50, 1870])
def test_a_steady_tone_takes_no_talkers_place(hertz, caplog):
    mixture = clean()[0]
    hum = tone(hertz, mixture.shape[1], 2, 2 * mixture.std())
    with caplog.at_level("INFO", "flowbss"):
        sources = flowbss.separate(mixture + hum, RATE)
    assert ("drift below the voice" if hertz < 20 else f"a steady tone at {hertz} Hz") in caplog.text
    assert_mended(sources - hum[0] / 2)


def test_the_hum_can_be_left_out_of_the_results():
    mixture = clean()[0]
    graph = flowbss.Graph.load("separate").set({"PutBack.ENABLED": False})
    assert_mended(run(graph, mixture + tone(60, mixture.shape[1], 2, 0.1)))


def audible_playback(mixture):
    played = 0.03 * talkers(1, SECONDS, seed=9)[0]
    return np.vstack([played, mixture + 1e-3 * delayed(played, 500)])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (
            lambda x: np.vstack([processed(x), x, 0 * x[0]]),
            "channel 1 is a device's processed sound.*channel 6 is silent",
        ),
        (lambda x: np.vstack([x.mean(axis=0), x]), "channel 1 is a device's processed sound"),
        (lambda x: np.vstack([sweep(x.shape[1]), x]), "channel 1 does not hear the room"),
        (audible_playback, "channel 1 does not hear the room"),
        (
            lambda x: np.vstack([x[:2].clip(-0.1, 0.1), x[2:], x[:2] / 4]),
            "channel 5 is a safety track, which mends channel 1",
        ),
    ],
    ids=["processed", "beam", "control", "playback", "safety"],
)
def test_a_channel_that_is_no_microphone_is_left_out_and_named_in_one_line(spoil, words):
    with pytest.warns(flowbss.FlowbssWarning, match=words) as caught:
        assert_mended(flowbss.separate(spoil(clean(4)[0]), RATE), 4)
    assert len(caught) == 1


def test_chosen_channels_are_never_left_out():
    recording = np.vstack([processed(clean(4)[0], late=0), clean(4)[0]])
    graph = flowbss.Graph.load("separate").set({"source.CHANNELS": [1, 2, 3]})
    sources, warned = with_warnings(run, graph, recording)
    assert not any("Going on without" in each for each in warned)
    assert si_sdr(recording[:1], sources.sum(axis=0, keepdims=True)) > 15


def test_channels_keep_their_numbers_when_one_is_left_out():
    mixture = clean(4)[0]
    graph = flowbss.Graph.load("separate").set({"reference.CHANNEL": 3, "images.ENABLED": True})
    with pytest.warns(flowbss.FlowbssWarning, match="without channel 1"):
        images = run(graph, np.vstack([sweep(mixture.shape[1]), mixture]))
    assert images.shape[:2] == (2, 5)
    assert si_sdr(mixture, images.sum(axis=0))[:, 2].argmax() == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x / 100,
        lambda x: -3 * np.diff(x, prepend=0),
        lambda x: delayed(x, 60) / 5 + 8e-3 * noise(len(x)),
    ],
    ids=["quiet", "another make", "distant"],
)
def test_an_unusual_microphone_is_kept(change):
    mixture = clean(4)[0].copy()
    mixture[0] = change(mixture[0])
    sources, warned = with_warnings(flowbss.separate, mixture, RATE)
    assert not any("Going on without" in each for each in warned)
    assert si_sdr(mixture[:1], sources.sum(axis=0, keepdims=True)) > 15


@pytest.mark.parametrize(("late", "words"), [(800, "channel 2 is 50"), (8000, "channel 2 is 500")])
def test_a_late_channel_is_lined_up(late, words, caplog):
    first, second = clean()[0]
    with caplog.at_level("INFO", "flowbss"):
        sources, _ = with_warnings(flowbss.separate, [first, delayed(second, late)], RATE)
    assert words in caplog.text.replace("49.", "50.").replace("499.", "500.")
    assert_mended(sources, scored=slice(-late - RATE // 4))


@pytest.mark.parametrize("missing", [0.4, 2])
def test_a_file_that_ends_early_spoils_nothing_before_its_end(tmp_path, missing):
    paths, end = [tmp_path / "a.wav", tmp_path / "b.wav"], round((SECONDS - missing) * RATE)
    soundfile.write(paths[0], clean()[0][0], RATE, "FLOAT")
    soundfile.write(paths[1], clean()[0][1, :end], RATE, "FLOAT")
    results, warned = with_warnings(flowbss.Graph.load("separate").run, input=paths, output=None)
    assert f"b.wav is silent from {SECONDS - missing:.1f}" in warned[0]
    assert results["sink"].shape == (2, SECONDS * RATE)
    assert_mended(results["sink"], scored=slice(end - RATE // 4))


def test_channels_of_one_file_that_drift_apart_are_not_taken_for_a_call():
    first, second = clean()[0]
    faster = soxr.resample(second, RATE, RATE * 1.001)[: len(first)]
    _, warned = with_warnings(flowbss.separate, [first, faster], RATE)
    assert "do not share a clock" in warned[0]
    assert not any("for each talker" in each for each in warned)


def test_declip_takes_clipped_samples_from_a_safety_track():
    voice = 0.1 * talkers(1, 2)
    found = run("declip", np.vstack([voice.clip(-0.2, 0.2), voice / 4]))
    np.testing.assert_allclose(found[0], voice[0], atol=1e-5)


def test_separate_still_runs_on_a_stream_with_no_survey():
    mixture, people = scene(seconds=3)
    with flowbss.Stream(RATE, 2, "separate") as stream:
        found = np.hstack([stream.push(mixture), stream.finish()])
    assert gain(people, found, mixture) > 10


def test_isolate_sends_every_flaw_to_the_noise():
    talk = meeting(in_turn(2), microphones=3)
    usual = talk.gains(flowbss.isolate(talk.mixture, RATE).sources)
    shape = talk.mixture.shape
    unwanted = tone(100, shape[1], 3, talk.mixture.std()) + bang(shape, 5, 3)
    recording = np.vstack([sweep(shape[1]), talk.mixture + unwanted])
    recording[3] = delayed(recording[3], 700)
    result, warned = with_warnings(flowbss.isolate, recording, RATE)
    assert "Going on without channel 1" in warned[0]
    assert (talk.gains(result.sources) > np.minimum(usual, 20) - 2).all()
    assert si_sdr(unwanted[:1], result.noise[None]) > 20


def test_live_lines_up_a_channel_if_it_may_look_that_far_ahead():
    mixture, people = scene(seconds=9)
    recording, late = np.array([mixture[0], delayed(mixture[1], 800)]), slice(7 * RATE, 8 * RATE)
    with pytest.warns(flowbss.FlowbssWarning, match="channel 2 is 50 ms late. Raise LOOK_AHEAD"):
        run("live", recording[:, : 6 * RATE])
    found = run(flowbss.Graph.load("live").set({"learn.LOOK_AHEAD": "66ms"}), recording)
    assert gain(people[:, late], found[:, late], mixture[:, late]) > 12


@pytest.mark.parametrize(
    "spoil",
    [lambda x: x + bang(x.shape, 1.5, 5), lambda x: np.vstack([sweep(x.shape[1]), x])],
    ids=["bang", "playback"],
)
def test_live_learns_from_the_talk_alone(spoil):
    mixture, people = scene(seconds=9)
    late = slice(7 * RATE, None)
    usual, found = (with_warnings(run, "live", each)[0] for each in (mixture, spoil(mixture)))
    assert (
        gain(people[:, late], found[:, late], mixture[:, late])
        > min(25, gain(people[:, late], usual[:, late], mixture[:, late])) - 2
    )
