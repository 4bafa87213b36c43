import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mixtures import RATE, chain, noise, run

from flowbss.transforms.cqt import CQT

OPTIONS = [
    {},
    {"GAMMA": 0},
    {"SLICE_LENGTH": "250ms"},
    {"SLICE_LENGTH": 1001, "WINDOW": "HANNING", "GAMMA": 30},
    {"BINS_PER_OCTAVE": 12, "MIN_FREQUENCY": 500, "SLICE_LENGTH": "1s"},
]


@pytest.mark.parametrize("options", OPTIONS)
@given(st.integers(2, 30000), st.sampled_from([999, 50000]), st.sampled_from([8000, 16000, 22050]))
def test_synthesize_undoes_multicqt_whole_or_sliced(options, length, packet, rate):
    audio = (noise(1, length) + 1) / 2  # with a DC offset
    found = run(chain({"type": "MultiCQT", **options}, {"type": "Synthesize"}), audio, rate, packet)
    assert np.abs(found - audio).max() < 1e-5


def test_bins_have_a_constant_q():
    cqt = CQT(RATE, 100, 100, 0, "HAMMING", 4 * RATE)
    assert cqt.centres[[0, 1, 101, 601, -1]] == pytest.approx([0, 100, 200, 6400, 8000])
    assert cqt.bandwidths[1:] / cqt.centres[1:] == pytest.approx(2**0.01 - 2**-0.01)


@pytest.mark.parametrize("index", [30, 300, 600])
def test_a_tone_falls_into_its_own_bin(index):
    cqt = CQT(RATE, 100, 100, 0, "HAMMING", 4 * RATE)
    tone = np.sin(2 * np.pi * cqt.centres[index] * np.arange(7 * RATE) / RATE).astype(np.float32)
    power = (np.abs(cqt.analyser(1).push(tone[None])[0]) ** 2).sum(axis=1)
    assert power.argmax() == index
    assert power[index - 1 : index + 2].sum() > 0.99 * power.sum()
