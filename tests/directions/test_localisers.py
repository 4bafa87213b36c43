import numpy as np
import pyroomacoustics
import pytest
import textbook_directions as textbook
from hypothesis import given
from hypothesis import strategies as st

from flowbss.directions.array_files import load_array
from flowbss.directions.geometry import SOUND
from flowbss.directions.music import HIGHEST, LOADING, music, music_by_bin
from flowbss.directions.responses import arranged, covariances
from flowbss.directions.srp import srp_by_bin, srp_by_point, srp_phat
from flowbss.directions.steering import steering_vectors, unit_vectors
from flowbss.errors import InputError

RATE, LENGTH, BINS = 16000, 256, np.arange(8, 61)
FREQUENCIES, AZIMUTHS = np.fft.rfftfreq(LENGTH, 1 / RATE), np.arange(0, 360, 5)
ARRAY = load_array("matrix_voice")
VECTORS = steering_vectors(ARRAY, FREQUENCIES[BINS], unit_vectors(AZIMUTHS, 0))


def gaussian(rng, *shape):
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype(np.complex64)


def heard(levels, seed=0):
    """Spectra of plane waves with these levels by azimuth, and a little hiss."""
    rng = np.random.default_rng(seed)
    spectra = 0.1 * gaussian(rng, len(ARRAY.positions), len(FREQUENCIES), 60)
    for azimuth, level in levels.items():
        leads = ARRAY.centred[:, :2] @ [np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))] / SOUND
        phases = np.exp(2j * np.pi * leads[:, None] * FREQUENCIES)
        spectra += level * phases[:, :, None] * gaussian(rng, *spectra.shape[1:])
    return spectra


def peaks(spectrum, count):
    tops = np.flatnonzero((spectrum > np.roll(spectrum, 1)) & (spectrum > np.roll(spectrum, -1)))
    return sorted(AZIMUTHS[tops[np.argsort(-spectrum[tops])[:count]]])


def by_pyroomacoustics(kind, spectra, sources):
    peer = kind(ARRAY.centred.T[:2], RATE, LENGTH, SOUND, sources, azimuth=np.radians(AZIMUTHS))
    peer.locate_sources(spectra.astype(complex), freq_bins=BINS)
    return peer.grid.values


def random_problem(microphones, bins, frames, directions):
    rng = np.random.default_rng([microphones, bins, frames, directions])
    vectors = np.exp(2j * np.pi * rng.random((bins, directions, microphones))).astype(np.complex64)
    return gaussian(rng, microphones, bins, frames), vectors, rng


@pytest.mark.parametrize("levels", [{40: 1}, {40: 1, 205: 1}])
def test_srp_phat_gives_the_spectrum_of_pyroomacoustics(levels):
    spectra = heard(levels)
    ours = srp_phat(spectra[:, BINS], VECTORS)
    theirs = by_pyroomacoustics(pyroomacoustics.doa.SRP, spectra, len(levels))
    np.testing.assert_allclose(ours / ours.max(), theirs / theirs.max(), atol=1e-3)
    assert peaks(ours, len(levels)) == pytest.approx(list(levels), abs=5)


@pytest.mark.parametrize("levels", [{40: 1}, {40: 1, 80: 0.5, 205: 2}])
def test_music_gives_the_spectra_of_pyroomacoustics(levels):
    spectra, count = heard(levels), len(levels)
    ours = music(spectra[:, BINS], VECTORS, count)
    theirs = by_pyroomacoustics(pyroomacoustics.doa.NormMUSIC, spectra, count)
    np.testing.assert_allclose(ours, theirs, atol=0.01)
    assert peaks(ours, count) == list(levels)
    plain = music_by_bin(covariances(spectra[:, BINS]), VECTORS, count).mean(axis=0) / len(ARRAY.positions)
    np.testing.assert_allclose(
        plain, by_pyroomacoustics(pyroomacoustics.doa.MUSIC, spectra, count), rtol=0.02
    )


@given(st.integers(2, 16), st.integers(1, 35), st.integers(1, 40), st.integers(1, 35))
def test_srp_phat_is_the_textbooks_for_any_sizes(microphones, bins, frames, directions):
    spectra, vectors, _ = random_problem(microphones, bins, frames, directions)
    np.testing.assert_allclose(srp_phat(spectra, vectors), textbook.srp_phat(spectra, vectors), atol=1e-4)


@given(st.integers(2, 16), st.integers(1, 35), st.integers(1, 35), st.booleans(), st.data())
def test_music_is_the_textbooks_for_any_sizes(microphones, bins, directions, with_noise, data):
    spectra, vectors, rng = random_problem(microphones, bins, 40, directions)
    sources = data.draw(st.integers(1, microphones - 1))
    matrices, noise, loaded = covariances(spectra), None, None
    if with_noise:
        noise = covariances(gaussian(rng, *spectra.shape))
        loaded = (
            noise + LOADING * np.einsum("fii->f", noise)[:, None, None] * np.eye(microphones) / microphones
        )
    ours = music_by_bin(matrices, vectors, sources, noise)
    np.testing.assert_allclose(
        1 / ours, 1 / textbook.music_by_bin(matrices, vectors, sources, loaded), atol=2e-3
    )


def test_one_frame_gives_the_same_power_without_a_covariance():
    frame = heard({40: 1, 205: 1})[:, BINS, :1]
    bins = np.arange(1, len(VECTORS), 3)
    expected = textbook.srp_phat(frame[:, bins], VECTORS[bins])
    np.testing.assert_allclose(srp_by_point(frame[:, :, 0], VECTORS, bins).mean(axis=0), expected, atol=1e-4)


def test_music_overlooks_a_known_noise_that_is_20_db_louder():
    spectra, noise = heard({40: 1, 205: 10})[:, BINS], covariances(heard({205: 10}, seed=1)[:, BINS])
    assert peaks(music(spectra, VECTORS), 1) == [205]
    spectrum = music(spectra, VECTORS, noise=noise)
    assert peaks(spectrum, 1) == [40]
    assert spectrum[AZIMUTHS == 205] < 0.1 * spectrum.max()


@pytest.mark.parametrize("level", [1e-8, 1e6])
def test_the_level_makes_no_difference(level):
    spectra, noise = heard({40: 1, 205: 1})[:, BINS], covariances(heard({205: 1}, seed=1)[:, BINS])
    np.testing.assert_allclose(srp_phat(level * spectra, VECTORS), srp_phat(spectra, VECTORS), atol=1e-4)
    np.testing.assert_allclose(
        music(level * spectra, VECTORS, 1, noise / level), music(spectra, VECTORS, 1, noise), atol=0.01
    )


@pytest.mark.parametrize("frames", [0, 3])
def test_silence_favours_no_direction(frames):
    silence = np.zeros((len(ARRAY.positions), len(BINS), frames), np.complex64)
    assert not srp_phat(silence, VECTORS).any()
    for noise in (None, covariances(silence)):
        np.testing.assert_allclose(music_by_bin(covariances(silence), VECTORS, 2, noise), 1, rtol=1e-5)


def test_one_frame_of_a_lone_plane_wave_reaches_the_top_of_each_scale():
    matrices, vectors = covariances(VECTORS[:, 8].T[:, :, None]), arranged(VECTORS)
    np.testing.assert_allclose(srp_by_bin(matrices, vectors)[:, 8], 1, rtol=1e-5)
    np.testing.assert_allclose(music_by_bin(matrices, vectors)[:, 8], HIGHEST, rtol=1e-5)


def test_music_refuses_as_many_sources_as_microphones():
    with pytest.raises(InputError, match="1 to 7 sources at once with 8 microphones"):
        music(heard({40: 1})[:, BINS], VECTORS, 8)
