import numpy as np
import pytest
from mixtures import RATE, chain, gain, noise, run, scene, talkers

from flowbss import Graph, InputError

GRAPHS = ["stft_ica", "cqt_ica"]


@pytest.mark.parametrize(("sources", "microphones"), [(2, 2), (3, 3), (2, 3)])
@pytest.mark.parametrize("name", GRAPHS)
def test_a_known_mixture_is_separated(name, sources, microphones):
    mixture, truth = scene(sources, microphones, seconds=12)
    assert gain(truth, run(name, mixture, sources=sources), mixture) > 8


@pytest.mark.parametrize("name", GRAPHS)
def test_talkers_keep_their_outputs_across_windows(name):
    mixture, truth = scene(seconds=34)
    windows = {"separate.SEPARATION_TIME_LENGTH": 8, "align.SEPARATION_TIME_LENGTH": 8}
    assert gain(truth, run(Graph.load(name).set(windows), mixture), mixture) > 10


@pytest.mark.parametrize("name", GRAPHS)
def test_results_do_not_depend_on_packet_size(name):
    mixture, _ = scene(seconds=5)
    np.testing.assert_allclose(run(name, mixture, packet=500), run(name, mixture), atol=1e-5)


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: x[[0, 0]], "identical"),
        (lambda x: x * [[1], [0]], "channel 2 is silent"),
        (lambda x: x * [[1], [0]] + [[0], [0.25]], "channel 2 is constant"),
        (lambda x: x[:, :1000], "too short"),
    ],
)
def test_recordings_with_nothing_to_separate_by_are_refused(name, spoil, words):
    with pytest.raises(InputError, match=words):
        run(name, spoil(scene()[0]))


@pytest.mark.parametrize("transform", ["MultiFFT", "MultiCQT"])
def test_the_post_filter_leaves_a_single_source_unchanged(transform):
    audio = np.concatenate([noise(1, RATE), 1e-5 * noise(2, RATE, seed=1)])
    found = run(chain({"type": transform}, {"type": "GammatonePostFilter"}, {"type": "Synthesize"}), audio)
    np.testing.assert_allclose(found[0], audio[0], atol=1e-4)
    assert found[1:].std() < 0.1 * audio[1:].std()


def test_the_post_filter_turns_leakage_down():
    low = np.arange(RATE // 2 + 1) < 2000
    truth = np.fft.irfft(np.fft.rfft(talkers(2, 1)) * [low, ~low])
    leaky = np.array([[1, 0.3], [0.3, 1]]) @ truth
    graph = chain({"type": "MultiFFT"}, {"type": "GammatonePostFilter"}, {"type": "Synthesize"})
    own, average = (run(graph.set({"n1.APPLY_TO": each}), leaky) for each in ("Own", "Average"))
    before, own, average = (gain(truth, each, truth.sum(axis=0)[None]) for each in (leaky, own, average))
    assert own > before + 10
    assert average > before
