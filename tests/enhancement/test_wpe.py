import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from meetings import meeting
from nara_wpe.wpe import wpe as nara_wpe

from flowbss.enhancement import wpe
from flowbss.transforms.stft import STFT

FRAMES = STFT(256, 64, "HANNING", 256)


def error(found, truth):
    return 20 * np.log10(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


@pytest.mark.parametrize(
    ("microphones", "taps", "delay", "iterations"), [(1, 10, 3, 3), (2, 12, 3, 3), (4, 5, 1, 1), (3, 2, 6, 2)]
)
def test_it_agrees_with_nara_wpe(monkeypatch, microphones, taps, delay, iterations):
    monkeypatch.setattr(wpe, "FLOOR", 1e-9)  # nara_wpe's is about this low
    mixture = meeting([(1, 0, 3)], max(2, microphones), noise=3e-3).mixture[:microphones]
    spectra = FRAMES.analyse(mixture)[..., 4:-4]
    theirs = nara_wpe(spectra.swapaxes(0, 1).astype(complex), taps, delay, iterations).swapaxes(0, 1)
    assert error(spectra, theirs) > -25
    assert error(wpe.dereverberated(spectra, taps, delay, iterations), theirs) < -35 - 15 * (microphones > 1)


@pytest.mark.parametrize("channels", [1, 3])
def test_a_known_echo_is_taken_out(channels):
    rng = np.random.default_rng(0)
    dry = gaussian(rng, channels, 20, 2000) * rng.uniform(size=2000).astype(np.float32) ** 4
    wet, mixing = dry.copy(), 0.8 * np.linalg.qr(gaussian(rng, channels, channels))[0]
    for frame in range(4, 2000):
        wet[..., frame] += mixing @ wet[..., frame - 4]
    assert error(wpe.dereverberated(wet, 3, 3, 3), dry) < error(wet, dry) - 20


@given(st.integers(1, 10), st.integers(1, 200), st.sampled_from([0, 1e-12, 1, 1e12]), st.booleans())
def test_any_spectra_come_out_finite_and_no_louder(channels, frames, level, copies):
    spectra = gaussian(np.random.default_rng(frames), channels, 19, frames) * np.float32(level)
    if copies:
        spectra[:] = spectra[0]
    dry = wpe.dereverberated(spectra, 4, 2, 2)
    assert dry.shape == spectra.shape
    assert np.linalg.norm(dry.astype(complex)) <= 1.5 * np.linalg.norm(spectra.astype(complex))
