from types import SimpleNamespace

import numpy as np
import pytest
from clipped import clip, in_turns, pan, sdr, sines, sometimes_alone
from mixtures import run
from scipy.fft import idct
from scipy.optimize import linprog

from flowbss import FlowbssWarning, Graph
from flowbss.declipping.lines import find_lines, rounding
from flowbss.declipping.pursuit import sparsest
from flowbss.metrics.distance import matched_distances


def separate(mixture, sources=2, **settings):
    graph = Graph.load("clipped").set({f"separate.{name}": value for name, value in settings.items()})
    return run(graph, mixture, sources=sources)


@pytest.mark.parametrize(
    ("share", "bits", "error"), [(1, None, 1e-4), (0.02, None, 1e-4), (1, 16, 0.01), (0.05, 16, 0.01)]
)
def test_directions_come_from_the_points_at_which_one_source_sounds(share, bits, error):
    degrees = [-30, 0, 40, 90]
    mixture = 0.2 * pan(degrees) @ sometimes_alone(np.random.default_rng(0).normal(size=(4, 2048)), share)
    mixture = (np.round(mixture * 2**15) / 2**15 if bits else mixture).astype(np.float32)
    angles, _ = find_lines(mixture, 4, rounding(mixture))
    assert np.degrees(np.sort(angles)) == pytest.approx(degrees, abs=error)


def test_the_program_has_the_optimum_of_the_textbook_form():
    mixing, length = pan([10, 50, 80]), 32
    known, signs = clip(mixing @ sines(3, length), 0.3)
    rows = np.kron(mixing, idct(np.eye(length), axis=0, norm="ortho"))
    rows, x, s = np.hstack([rows, -rows]), known.ravel().astype(float), signs.ravel()
    best = linprog(
        np.ones(6 * length), -(s[:, None] * rows)[s != 0], -(s * x)[s != 0], rows[s == 0], x[s == 0]
    )
    positive, negative = best.x.reshape(2, 3, length)
    found = sparsest(mixing, known.astype(float), signs)
    assert found == pytest.approx(idct(positive - negative, norm="ortho"), abs=1e-5)


def test_with_one_mixture_clipped_any_sources_come_back_exactly():
    sources = in_turns(np.random.default_rng(0).normal(size=(2, 2048)))
    mixture = (pan([25, 60]) @ sources).astype(np.float32)
    mixture[0] = clip(mixture[0], 0.4)[0]
    assert matched_distances(sources, separate(mixture, METHOD="Joint", DISJOINT="Strictly")).max() < 1e-6


@pytest.mark.parametrize(("count", "share"), [(2, 0.5), (3, 0.5), (10, 0.2)])
def test_sines_in_turns_survive_the_clipping_of_both_mixtures(count, share):
    sources = in_turns(sines(count))
    mixture, _ = clip(pan(np.linspace(20, 150, count)) @ sources, share)
    found = separate(mixture, count, METHOD="Joint", DISJOINT="Strictly", FRAME=128)
    assert matched_distances(sources, found).mean() < 0.1


@pytest.mark.parametrize("frame", [64, 128, 256])
def test_joint_beats_sequential_on_sources_that_mostly_overlap(frame):
    sources = sometimes_alone(sines(2, 1024), 0.03)
    mixture, _ = clip(pan([25, 60]) @ sources, 0.3)
    joint, sequential = (
        matched_distances(sources, separate(mixture, METHOD=method, FRAME=frame)).mean()
        for method in ("Joint", "Sequential")
    )
    assert joint < min(0.05, sequential)


def test_the_baseline_repairs_a_channel_by_itself():
    clean = sines(1, 1024)
    audio, clip_mask = clip(clean, 0.3)
    found = run(Graph.load("declip").set({"declip.METHOD": "Sequential"}), audio)
    assert sdr(clean, found) > sdr(clean, audio) + 3
    assert np.array_equal(found[clip_mask == 0], audio[clip_mask == 0])


def test_without_directions_the_outputs_share_the_mixture():
    mixture, _ = clip(pan([25, 60]) @ np.random.default_rng(0).normal(size=(2, 2048)), 0.2)
    with pytest.warns(
        FlowbssWarning, match="from 0.000 to 0.128 s, the sources' directions could not be found"
    ):
        found = separate(mixture, METHOD="Joint")
    assert found == pytest.approx(mixture[[0, 0]] / 2)


def test_a_failing_solver_is_named_and_leaves_the_plain_unmixing(monkeypatch):
    monkeypatch.setattr("flowbss.declipping.pursuit.milp", lambda *_, **__: SimpleNamespace(success=False))
    mixture, _ = clip(pan([25, 60]) @ sometimes_alone(sines(2), 0.05), 0.3)
    with pytest.warns(FlowbssWarning, match="from 0.000 to 0.128 s, the solver failed"):
        found = separate(mixture, METHOD="Joint")
    assert found.sum(axis=0) == pytest.approx(mixture[0], abs=1e-5)


def test_a_frame_with_no_unclipped_sample_is_named_and_left():
    mixture, _ = clip(pan([25, 60]) @ sometimes_alone(sines(2), 0.05), 0.2)
    mixture[:, 320:384] = mixture.max()
    with pytest.warns(FlowbssWarning, match="from 0.020 to 0.024 s, every sample is clipped"):
        found = separate(mixture, METHOD="Joint", FRAME=64)
    assert found.sum(axis=0)[320:384] == pytest.approx(mixture[0, 320:384], abs=1e-5)
