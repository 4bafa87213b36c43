import numpy as np
import pytest
from clipped import clip, pan, sdr, voices
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import RATE, gain, in_room, run, scene

from flowbss import FlowbssWarning, Graph


@pytest.mark.parametrize("channels", [[0], [0, 1], [0, 1, 0]])
def test_speech_is_repaired_on_any_number_of_channels(channels):
    clean = voices(2)[channels]
    audio, _ = clip(clean, 0.05)
    found = run("declip", audio)
    assert min(sdr(*each) - sdr(each[0], old) for *each, old in zip(clean, found, audio, strict=True)) > 6


def test_held_notes_are_repaired_at_44_khz():
    time = np.arange(44100) / 44100
    clean = sum(
        np.sin(2 * np.pi * f * k * time + k * k) / k for f in (220, 277.2, 329.6) for k in range(1, 6)
    )[None]
    audio, _ = clip(clean, 0.3)
    assert sdr(clean, run("declip", audio, 44100)) > sdr(clean, audio) + 17


@settings(max_examples=10)
@given(st.floats(0.01, 0.6), st.integers(1, 2), st.integers(3000, 3 * RATE), st.integers(500, 20000))
def test_only_clipped_samples_change_and_only_outwards(share, channels, samples, packet):
    audio, clip_mask = clip(voices()[:channels, :samples], share)
    level = float(np.abs(audio).max())
    graph = Graph.load("declip").set({"declip.PERIOD": 0.7, "declip.ITERATIONS": 5, "declip.LEVEL": level})
    found = run(graph, audio, packet=packet)
    assert np.array_equal(found[clip_mask == 0], audio[clip_mask == 0])
    assert (clip_mask * (found - audio) >= 0).all()
    assert np.array_equal(found, run(graph, audio))


def test_windows_join_without_loss():
    clean = voices(4)[:1]
    audio, _ = clip(clean, 0.05)
    whole, pieces = (sdr(clean, run(Graph.load("declip").set({"declip.PERIOD": s}), audio)) for s in (10, 1))
    assert pieces > whole - 2


def test_a_stretch_with_no_unclipped_sample_is_named_and_left():
    audio, _ = clip(voices()[:1], 0.05)
    audio[:, RATE : 2 * RATE] = audio.max()
    with pytest.warns(FlowbssWarning, match="from 1.000 to 2.000 s, every sample is clipped"):
        found = run("declip", audio)
    assert np.array_equal(found[:, RATE : 2 * RATE], audio[:, RATE : 2 * RATE])
    assert np.abs(found).max() > 2 * audio.max()


def test_a_failing_solver_is_named_and_changes_nothing(monkeypatch):
    monkeypatch.setattr(
        "flowbss.declipping.repair.shrink", lambda audio, clip_mask, *_: np.where(clip_mask, np.nan, 0)
    )
    audio, _ = clip(voices()[:1], 0.05)
    with pytest.warns(FlowbssWarning, match=r"from \d\.\d+ to \d\.\d+ s, the solver failed"):
        assert np.array_equal(run("declip", audio), audio)


@pytest.mark.parametrize("degrees", [[15, 70], [12, 45, 78]])
def test_clipped_separates_better_than_panned(degrees):
    dry = np.array([*voices(), voices(6)[0, : 3 * RATE - 1 : -1]])[: len(degrees)]
    mixture, _ = clip(pan(degrees) @ dry, 0.15)
    ours, plain = (gain(dry, run(name, mixture, sources=len(dry)), mixture) for name in ("clipped", "panned"))
    assert ours > max(9, plain + 4)


def test_clipped_takes_leading_silence():
    dry = np.pad(voices(2), ((0, 0), (2 * RATE, 0)))
    mixture, _ = clip(pan([15, 70]) @ dry, 0.05)
    found = run("clipped", mixture)
    assert gain(dry, found, mixture) > 9
    assert np.abs(found[:, :RATE]).max() < 1e-3


def without_repair():
    return Graph.load("separate").set({"declip.ENABLED": False})


def test_the_default_graph_repairs_first():
    clean, truth = in_room(voices(6), 2)
    mixture, _ = clip(clean, 0.1)
    assert (
        gain(truth, run("separate", mixture), mixture)
        > gain(truth, run(without_repair(), mixture), mixture) + 4
    )


def test_clean_input_passes_unchanged():
    mixture, _ = scene()
    assert np.array_equal(run("declip", mixture), mixture)
    assert np.array_equal(run("separate", mixture), run(without_repair(), mixture))
