import gc
import threading
import time
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from mixtures import RATE, gain, in_room, noise, run, scene, talkers
from scipy.signal import fftconvolve

import flowbss
from flowbss import FlowbssWarning, InputError, example
from flowbss.engine.document import shipped_graphs
from flowbss.io.readers import PushedReader
from flowbss.metrics.si_sdr import si_sdr
from flowbss.separation.live.convolution import Convolver
from flowbss.separation.live.fir_fit import fit
from flowbss.separation.live.online_learning import OnlineLearner

AHEAD = 256


def test_the_sources_sum_to_the_microphone_at_first_and_speech_is_separated_within_five_seconds():
    mixture, truth = (
        soundfile.read(path, dtype="float32")[0].T for path in (example.MIXTURE, example.TALKERS)
    )
    found = run("live", mixture)
    np.testing.assert_allclose(found[:, : 2 * RATE].sum(axis=0), mixture[0, : 2 * RATE], atol=1e-5)
    part = slice(5 * RATE, 7 * RATE)
    assert gain(truth[:, part], found[:, part], mixture[:, part]) > 6


@pytest.mark.parametrize("cut", [3 * RATE - 1, 3 * RATE, 3 * RATE + 777])
def test_no_output_depends_on_input_more_than_16_ms_later(cut):
    mixture, _ = scene(seconds=5)
    other = np.concatenate([mixture[:, :cut], 0.1 * noise(2, mixture.shape[1] - cut)], axis=1)
    difference = np.abs(run("live", mixture) - run("live", other))
    assert difference[:, : cut - AHEAD].max() < 1e-5 < difference[:, cut - AHEAD : cut].max()


@pytest.mark.parametrize("graph", ["live", "hark_iva"])
def test_pushed_blocks_of_any_size_give_what_a_file_gives(graph):
    mixture, _ = scene(seconds=6)
    cuts = np.sort(np.random.default_rng(0).integers(0, mixture.shape[1], 150))
    with flowbss.Stream(RATE, 2, graph) as stream:
        blocks = [stream.push(block) for block in np.split(mixture, [0, 1, *cuts], axis=1)]
        assert mixture.shape[1] - sum(block.shape[1] for block in blocks) <= stream.delay * RATE
        assert graph != "live" or stream.delay == 0.016
        blocks.append(stream.finish())
    np.testing.assert_allclose(np.concatenate(blocks, axis=1), run(graph, mixture), atol=1e-4)


def test_a_stream_refuses_a_transposed_block_and_a_push_after_its_end():
    with (
        flowbss.Stream(RATE, 2) as stream,
        pytest.raises(InputError, match=r"with 2 channels, but is \(160, 2\)"),
    ):
        stream.push(noise(160, 2))
    with pytest.raises(flowbss.FlowbssError, match="has ended"):
        stream.push(noise(2, 160))


def test_a_silent_talker_is_remembered_and_one_who_moves_is_followed():
    seconds = np.arange(52 * RATE) / RATE
    first, second = talkers(2, 52)
    second *= (seconds < 8) | (seconds > 26)
    dry = np.array([first, second * (seconds < 32), second * (seconds >= 32)])
    heard = [in_room(dry * np.eye(3)[k][:, None], 2) for k in range(3)]
    mixture, truth = (
        sum(each for each, _ in heard),
        np.array([heard[0][1][0], heard[1][1][1] + heard[2][1][2]]),
    )
    found = run(flowbss.Graph.load("live").set({"crowd.CROWDED": "always"}), mixture)
    ratios = [
        si_sdr(truth[:, t * RATE : (t + 2) * RATE], found[:, t * RATE : (t + 2) * RATE]) for t in (6, 26, 48)
    ]
    order = ratios[0].argmax(axis=1)
    assert min(each[[0, 1], order].min() for each in ratios) > 8


@pytest.mark.parametrize(
    "graph", [name for name in shipped_graphs() if name not in ("isolate", "gss", "mvdr", "track")]
)
@pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")
def test_every_shipped_graph_but_those_that_survey_or_need_an_array_takes_a_device(graph, monkeypatch):
    monkeypatch.setattr(PushedReader, "pace", "device")
    mixture, _ = scene(seconds=3)
    with flowbss.Stream(RATE, 2, graph) as stream:
        found = np.concatenate([*map(stream.push, np.split(mixture, 300, axis=1)), stream.finish()], axis=-1)
    assert (len(found), found.shape[-1]) == (2, mixture.shape[1])
    assert 0.1 < found.std() / mixture.std() < 2


def test_isolate_refuses_a_stream_and_says_what_to_do():
    with pytest.raises(InputError, match="Record to a file first"):
        flowbss.Stream(RATE, 2, "isolate")


def test_a_late_learner_does_not_hold_up_a_device(monkeypatch):
    release, learn = threading.Event(), OnlineLearner.learn
    monkeypatch.setattr(PushedReader, "pace", "device")
    mixture, _ = scene(seconds=5)
    with flowbss.Stream(RATE, 2) as stream:
        monkeypatch.setattr(OnlineLearner, "learn", lambda *given: release.wait(60) and learn(*given))
        found = stream.push(mixture)
        release.set()
    np.testing.assert_allclose(found.sum(axis=0), mixture[0, :-AHEAD], atol=1e-5)


@pytest.mark.parametrize(
    ("factors", "words"), [([1, 1], "identical"), ([1, 0], "channel 2 is silent"), ([0, 0], "muted")]
)
@pytest.mark.parametrize("seconds", [3, 8])
def test_a_streams_copied_or_dead_channel_is_named_and_the_sound_still_passes(factors, words, seconds):
    mixture = np.outer(factors, noise(seconds * RATE))
    with pytest.warns(FlowbssWarning, match=words) as caught, flowbss.Stream(RATE, 2) as stream:
        found = np.concatenate([stream.push(mixture), stream.finish()], axis=1)
    np.testing.assert_allclose(found[0], mixture[0], atol=1e-5)
    assert len(caught) == 1


def test_a_recording_whose_second_microphone_comes_late_is_separated_with_a_warning():
    mixture, truth = scene(seconds=14)
    mixture[1, : 2 * RATE] = 0
    with pytest.warns(FlowbssWarning, match="channel 2 is silent"):
        found = run("live", mixture)
    assert gain(truth[:, -RATE:], found[:, -RATE:], mixture[:, -RATE:]) > 6


def test_learning_leaves_no_audio_for_the_garbage_collector():
    mixture, _ = scene(seconds=6)
    run("parts/teacher.yaml", mixture)
    gc.collect()
    gc.disable()
    tracemalloc.start()
    try:
        run("parts/teacher.yaml", mixture)
        for _ in range(100):  # a cancelled job holds its arrays until its thread wakes; a cycle, for ever
            if tracemalloc.get_traced_memory()[0] < mixture.nbytes / 4:
                break
            time.sleep(0.05)
        assert tracemalloc.get_traced_memory()[0] < mixture.nbytes / 4
    finally:
        tracemalloc.stop()
        gc.enable()


def test_fitting_finds_the_filters_that_made_the_sources():
    mixture, filters = noise(2, 20000), noise(2, 2, 64, seed=1)
    mixture[1] += 2 * np.roll(mixture[0], 3)
    sources = fftconvolve(mixture[None], filters, axes=2).sum(axis=1)[:, 10 : 10 + 20000]
    np.testing.assert_allclose(fit(mixture, sources, 64, 10), filters, atol=0.02)


@given(st.integers(1, 500), st.integers(1, 200), st.integers(0, 20))
def test_applying_is_a_convolution_in_blocks_of_any_size(length, block, ahead):
    audio, filters = noise(2, length), noise(3, 2, 48, seed=1)
    applier = Convolver(filters, ahead, 10)
    found = [applier.push(audio[:, start : start + block]) for start in range(0, length, block)]
    expected = fftconvolve(audio[None], filters, axes=2).sum(axis=1)[:, ahead : ahead + length]
    np.testing.assert_allclose(np.concatenate([*found, applier.flush()], axis=1), expected, atol=1e-4)


def test_new_filters_are_faded_in():
    applier = Convolver(np.zeros((1, 1, 16), np.float32), 0, 100)
    applier.change(np.eye(1, 16, dtype=np.float32)[None])
    np.testing.assert_allclose(
        applier.push(np.ones((1, 150), np.float32))[0], np.minimum(np.arange(150) / 100, 1), atol=1e-5
    )
