"""A job that cannot be done gets one message and status 2, and leaves no results."""

import numpy as np
import pytest
from mixtures import scene

MIXTURE, _ = scene(seconds=2.5)
ROUTE = "2 sources, 2 microphones: demixing filters."
GRAPHS = ["separate", "live", "hark_iva", "stft_ica", "cqt_ica", "fastica", "panned"]


@pytest.fixture
def refusal(command, audio_file, tmp_path):
    """Gives the line that names the cause. One line of advice may follow it."""

    def run(audio, *options):
        status, out, err = command("separate", audio_file(audio), "-o", "out", *options)
        assert (status, out) == (2, "")
        assert not list(tmp_path.glob("out/*"))
        cause, *advice = (line for line in err.splitlines() if line != ROUTE)
        assert len(advice) <= 1
        assert not any("in.wav" in line or "arg " in line for line in advice)
        return cause

    return run


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(
    ("audio", "words"),
    [
        pytest.param(MIXTURE[[0, 0]], "channels 1 and 2 are identical", id="same"),
        pytest.param(np.outer([1, -0.3], MIXTURE[0]), "scaled copies", id="scaled"),
        pytest.param(MIXTURE * [[0], [1]], "channel 1 is silent", id="dead"),
        pytest.param(0 * MIXTURE, "holds only silence", id="silence"),
        pytest.param(MIXTURE[:, :40], "too short", id="short"),
    ],
)
def test_a_recording_with_nothing_to_separate_by_is_refused(refusal, graph, audio, words):
    assert words in refusal(audio, "--graph", graph)


def test_live_refuses_a_clip_that_ends_before_its_first_filters(refusal):
    assert "lasts 2 s, which is too short" in refusal(scene(seconds=2)[0], "--graph", "live")


@pytest.mark.parametrize("graph", GRAPHS)
def test_more_sources_than_the_limit_are_one_fault(refusal, graph):
    cause = refusal(MIXTURE, "--graph", graph, "--sources", 17)
    assert cause == "arg sources: the value should be 1 to 16, but is 17"


@pytest.mark.parametrize("graph", ["live", "hark_iva", "stft_ica", "cqt_ica", "fastica"])
def test_more_sources_than_the_method_can_give_are_refused(refusal, graph):
    assert "needs one for each of 3 sources" in refusal(MIXTURE, "--graph", graph, "--sources", 3)
