import numpy as np
import pytest
from mixtures import RATE, gain, in_room, run, scene, talkers

import flowbss
from flowbss import Graph, InputError
from flowbss.engine.parameters import declared
from flowbss.metrics.si_sdr import si_sdr
from flowbss_nodes.separation.source_separation import SourceSeparation

METHODS = ["FastIVA", "IVA", "AuxIVA"]
LOW_RANK = ["ILRMA", "FastMNMF"]


def hark(method="FastIVA", seconds=2):
    graph = Graph.load("hark_iva").set({"separate.MAX_ITERATION": 45} if method in LOW_RANK else {})
    return graph.set({"separate.ITERATION_METHOD": method, "separate.SEPARATION_TIME_LENGTH": seconds})


def test_it_has_harks_parameters_and_ports():
    assert [(name, each.default) for name, each in declared(SourceSeparation).items()][:7] == [
        ("FFT_LENGTH", 512),
        ("ITERATION_METHOD", "FastIVA"),
        ("MAX_ITERATION", 700),
        ("NUMBER_OF_SOURCE_TO_BE_SEPARATED", 2),
        ("SEPARATION_TIME_LENGTH", 5.0),
        ("ADVANCE", 160),
        ("SAMPLING_RATE", 16000),
    ]
    assert [*SourceSeparation.inputs, *SourceSeparation.outputs] == [
        "INPUT_AUDIO_SPECTRUM",
        "OUTPUT_AUDIO_SPECTRUM",
    ]


@pytest.mark.parametrize(("sources", "microphones"), [(2, 2), (3, 3), (2, 4)])
@pytest.mark.parametrize("method", METHODS + LOW_RANK)
def test_talkers_keep_their_outputs_across_windows_and_the_short_last_one(method, sources, microphones):
    mixture, truth = scene(sources, microphones, seconds=9.7)
    found = run(hark(method, 3), mixture, sources=sources)
    order = si_sdr(truth, found).argmax(axis=1)
    for start in (0, 3 * RATE, 6 * RATE, 9 * RATE):
        part = slice(start, start + 3 * RATE)
        assert si_sdr(truth[:, part], found[:, part]).argmax(axis=1).tolist() == order.tolist()
        assert gain(truth[:, part], found[:, part], mixture[:, part]) > 8


@pytest.mark.parametrize("method", METHODS + LOW_RANK)
def test_talkers_keep_their_outputs_through_a_rest_and_digital_silence(method):
    dry = talkers(2, 22)
    dry[0, 4 * RATE : 10 * RATE] = 0
    mixture, truth = in_room(dry, 2)
    mixture[:, 12 * RATE : 18 * RATE] = truth[:, 12 * RATE : 18 * RATE] = 0
    found = run(hark(method), mixture)
    both = np.r_[: 4 * RATE, 18 * RATE : 22 * RATE]
    assert gain(truth[:, both], found[:, both], mixture[:, both]) > 10
    assert not found[:, 13 * RATE : 17 * RATE].any()


def test_talkers_who_take_turns_each_get_an_output():
    dry = talkers(2, 24)
    turn = np.arange(24 * RATE) // (6 * RATE) % 2
    mixture, truth = in_room(dry * [turn == 0, turn == 1], 2)
    assert gain(truth, run(hark("AuxIVA"), mixture), mixture) > 10


def test_seams_do_not_click():
    dry = talkers(2, 8)
    spectrum = np.fft.rfft(in_room(dry, 2)[0])
    low = np.fft.irfft(spectrum * (np.arange(spectrum.shape[1]) < 8 * 2000)) * np.hanning(8 * RATE) ** 0.5
    found = np.abs(np.fft.rfft(run(hark(seconds=1), low))) ** 2
    assert found[:, 8 * 3000 :].sum() < 1e-6 * found.sum()  # a click would spread over all frequencies


@pytest.mark.parametrize("graph", ["hark_iva", "separate"])
def test_results_do_not_depend_on_packet_size(graph):
    mixture, _ = scene(seconds=12)
    whole = run(graph, mixture, packet=1 << 20)
    for packet in (160, 7777):
        np.testing.assert_allclose(run(graph, mixture, packet=packet), whole, atol=1e-6)


@pytest.mark.parametrize("rate", [8000, 44100])
def test_separate_gives_sources_that_sum_to_the_first_microphone(rate):
    mixture, truth = scene(seconds=14)
    before = mixture.copy()
    found = flowbss.separate(mixture, rate)
    assert (found.shape, found.dtype) == (truth.shape, np.float32)
    assert gain(truth, found, mixture) > 10
    np.testing.assert_allclose(found.sum(axis=0), mixture[0], atol=2e-3)
    assert np.array_equal(mixture, before)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: x[:1], "one channel"),
        (lambda x: x[[0, 0]], "channels 1 and 2 are identical"),
        (lambda x: x[0] * [[1], [-0.3]], "scaled copies"),
        (lambda x: x * [[1], [0]], "channel 2 is silent"),
        (lambda x: x * 0, "only silence"),
        (lambda x: x[:, :100], "too short"),
        (lambda x: x.T, r"\(sample, channel\)"),
        (lambda x: np.where(np.arange(x.shape[1]) == 8000, np.nan, x), "nan at 0.500 s"),
    ],
)
def test_recordings_with_nothing_to_separate_by_are_refused(spoil, words):
    with pytest.raises(InputError, match=words):
        flowbss.separate(spoil(scene()[0]), RATE)
