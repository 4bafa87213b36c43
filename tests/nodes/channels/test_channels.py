import numpy as np
import pytest
from mixtures import build, chain, noise, run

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


def test_hold_back_changes_no_sample():
    nodes = {"slow": {"type": "OffsetRemover"}, "wait": {"type": "HoldBack"}}
    graph, audio = (
        build(nodes, "source -> slow -> wait.UNTIL -> sink", "source -> wait.INPUT"),
        1 + noise(2, 5000),
    )
    np.testing.assert_array_equal(run(graph, audio, packet=160), audio)
