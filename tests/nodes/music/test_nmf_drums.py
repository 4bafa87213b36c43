import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from mixtures import build, noise, run

from flowbss import Graph, InputError
from flowbss.metrics.si_sdr import si_sdr

RATE = 8000


def stems(seconds, rate=RATE):
    """Kicks and snares by turns, and two notes by turns: (2, sample)."""
    time = np.arange(round(seconds * rate)) / rate
    since = time % 0.35
    hits = np.where(time % 0.7 < 0.35, 2 * np.sin(2 * np.pi * 70 * since), 2 * noise(len(time)))
    phase = 2 * np.pi * np.cumsum(np.where(time % 1.8 < 0.9, 220, 294)) / rate
    notes = sum(np.sin(n * phase) / n for n in range(1, 6))
    return np.array([0.2 * hits * np.exp(-since / 0.03), 0.08 * notes], np.float32)


def drums(window=10, **nmf):
    settings = {f"nmf.{name}": value for name, value in nmf.items()}
    windows = {f"{node}.SEPARATION_TIME_LENGTH": window for node in ("nmf", "sort")}
    return Graph.load("nmf_drums").set(settings | windows)


@pytest.mark.parametrize(("beta", "rate"), [(2, RATE), (1, RATE), (0, RATE), (1, 22050), (1, 96000)])
def test_drums_come_first_and_the_outputs_sum_to_the_input(beta, rate):
    truth = stems(4, rate)
    found = run(drums(BETA=beta), truth.sum(axis=0, keepdims=True), rate)
    assert np.diag(si_sdr(truth, found)).min() > 8
    np.testing.assert_allclose(found.sum(axis=0), truth.sum(axis=0), atol=1e-5)


def test_drums_stay_first_through_every_join_and_after_digital_silence():
    truth = stems(14.6)
    truth[:, 5 * RATE : 9 * RATE] = 0
    found = run(drums(2), truth.sum(axis=0, keepdims=True), RATE)
    for second in (0.5, 1.5, 3.5, 9.5, 11.5, 13.5):
        part = slice(int(second * RATE), int((second + 1) * RATE))
        assert np.diag(si_sdr(truth[:, part], found[:, part])).min() > 7
    assert not found[:, 6 * RATE : 8 * RATE].any()


def test_a_component_keeps_its_output_across_windows():
    time = np.arange(12 * RATE) / RATE
    truth = np.array([np.sin(2 * np.pi * f * time) * np.sin(f / 200 * time) ** 8 for f in (440, 710, 1130)])
    found = run(drums(3, COMPONENTS=3, BROADBAND_SHARE=None), truth.sum(axis=0)[None] / 4, RATE, sources=3)
    assert si_sdr(truth, found).max(axis=1).min() > 15


def test_stereo_is_kept_with_each_source_in_its_place():
    images = stems(4)[:, None] * np.array([[1, 0.3], [0.4, 1]], np.float32)[:, :, None]
    found = run("nmf_drums", images.sum(axis=0), RATE)
    assert found.shape == images.shape
    assert (np.square(found - images).sum(axis=(1, 2)) < 0.15 * np.square(images).sum(axis=(1, 2))).all()


@pytest.mark.parametrize("sources", [2, 20])
def test_it_writes_a_stereo_file_for_each_source_or_component(command, audio_file, tmp_path, sources):
    mixture = stems(1)
    path = audio_file(mixture, rate=RATE)
    assert command("separate", path, "--graph", "nmf_drums", "--sources", sources, "-o", "out")[0] == 0
    written = np.array([soundfile.read(tmp_path / f"out/source_{k + 1}.wav")[0].T for k in range(sources)])
    assert len(list((tmp_path / "out").iterdir())) == sources
    np.testing.assert_allclose(written.sum(axis=0), mixture, atol=1e-5)


def test_the_result_does_not_depend_on_packet_size():
    mixture = stems(3.3)
    first, *others = (run(drums(1), mixture, RATE, packet) for packet in (1 << 16, 97, 5000))
    for other in others:
        np.testing.assert_array_equal(other, first)


@given(st.integers(0, 2), st.integers(1, 3), st.integers(1200, 9000), st.integers(-25, 12), st.floats(0, 1))
def test_any_sound_at_any_level_gives_finite_outputs_that_sum_to_it(beta, channels, samples, level, silent):
    mixture = noise(channels, samples, seed=samples) * np.float32(10.0**level)
    mixture[:, 1 : int(silent * samples)] = 0
    found = run(drums(0.5, BETA=beta, MAX_ITERATION=20), mixture, RATE).reshape(2, channels, samples)
    np.testing.assert_allclose(found.sum(axis=0), mixture, atol=1e-5 * 10.0**level, equal_nan=False)


@pytest.mark.parametrize(
    ("audio", "sources", "cause"),
    [
        (np.zeros((2, RATE)), 2, "only silence"),
        (np.full((1, RATE), 0.3), 2, "only a constant"),
        (noise(1, 100), 2, "too short"),
        (noise(1, RATE), 3, "is 3, but should be 2, for drums and pitched sound, or 20"),
        (noise(4, RATE), 20, "more than the 64 channels"),
    ],
)
def test_a_refusal_names_the_cause(audio, sources, cause):
    with pytest.raises(InputError, match=cause):
        run("nmf_drums", audio, RATE, sources=sources)


def test_components_cannot_mask_spectra_of_another_transform():
    nodes = {
        "long": {"type": "MultiFFT", "LENGTH": 1024},
        "short": {"type": "MultiFFT"},
        "nmf": {"type": "NMF"},
        "mask": {"type": "SoftMask"},
        "back": {"type": "Synthesize"},
    }
    links = "source -> long -> mask.INPUT -> back -> sink", "source -> short -> nmf -> mask.COMPONENTS"
    with pytest.raises(InputError, match=r"cannot align spectra .* with components"):
        run(build(nodes, *links), noise(1, RATE), RATE)
