"""The graphs `isolate` and `gss`, on conversations whose people and turns are known."""

import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr
from meetings import in_turn, meeting
from mixtures import RATE, gain, noise, run
from scipy.ndimage import maximum_filter1d
from scipy.signal import butter, sosfiltfilt

import flowbss
from flowbss import example

pytestmark = pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")


@cache
def isolated(people, microphones, rate=RATE):
    scene = meeting(in_turn(people), microphones, rate)
    return scene, flowbss.isolate(scene.mixture, rate)


def kept(truth, found):
    """The gain with which the truth is in what was found."""
    return np.vecdot(truth, found) / np.vecdot(truth, truth)


def rttm(turns, names):
    lines = (
        f"SPEAKER in 1 {start} {end - start} <NA> <NA> {names[k - 1]} <NA> <NA>\n" for k, start, end in turns
    )
    Path("theirs.rttm").write_text("".join(lines))
    return "theirs.rttm"


def written(count, folder="out"):
    return np.array([soundfile.read(f"{folder}/source_{k + 1}.wav")[0] for k in range(count)])


@pytest.mark.parametrize(("people", "microphones"), [(2, 2), (3, 2), (4, 4), (2, 16), (8, 6)])
def test_each_person_gets_a_row_in_the_order_of_their_first_words(people, microphones):
    scene, result = isolated(people, microphones)
    assert len(result.sources) == people
    assert scene.gains(result.sources).min() > 12


def test_one_person_is_one_source_and_loses_nothing():
    scene, result = isolated(1, 4)
    assert len(result.sources) == 1
    assert scene.gains(result.sources) > -1


def test_the_turns_are_the_true_ones_within_a_quarter_of_a_second():
    scene, result = isolated(3, 2)
    np.testing.assert_allclose(result.turns, scene.turns, atol=0.25)


def test_a_person_is_silent_while_only_others_talk_and_keeps_their_first_sound():
    scene, result = isolated(3, 2)
    speaking = scene.speaking(np.arange(scene.mixture.shape[1]) / RATE)
    assert not result.sources[~maximum_filter1d(speaking, 2 * RATE + 1)].any()
    for source, start, _ in scene.turns:
        span = source - 1, slice(round(start * RATE), round((start + 0.15) * RATE))
        assert kept(scene.people[span], result.sources[span]) > (
            0.5 if source > 1 else 0.99
        )  # if they cut in


def test_the_people_and_the_noise_sum_to_the_first_microphone():
    scene, result = isolated(3, 2)
    np.testing.assert_allclose(result.sources.sum(axis=0) + result.noise, scene.mixture[0], atol=1e-5)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_any_rate_keeps_its_length_and_the_treble_of_one_who_speaks_alone(rate):
    scene, result = isolated(2, 2, rate)
    assert result.sources.shape == scene.people.shape
    assert scene.gains(result.sources).min() > 12
    treble = butter(8, min(9000, 0.35 * rate), "highpass", fs=rate, output="sos")
    alone = scene.speaking(np.arange(scene.people.shape[1]) / rate).sum(axis=0) == 1
    assert kept(sosfiltfilt(treble, scene.people) * alone, sosfiltfilt(treble, result.sources)).min() > 0.95


def test_one_sentence_gets_a_file_and_so_does_one_who_rests_for_a_minute():
    talk = [(1 + n % 2, 3.0 + 4 * n, 6.5 + 4 * n) for n in range(18)]
    turns = [
        (1, 0.5, 2.5),
        *[(k + 1, start, end) for k, start, end in talk],
        (4, 75.5, 78.0),
        (1, 78.5, 81.0),
    ]
    scene = meeting(turns, 4)
    result = flowbss.isolate(scene.mixture, RATE)
    assert [turn.source for turn in result.turns] == [turn[0] for turn in turns]
    assert scene.gains(result.sources).min() > 15


def test_a_minute_of_room_tone_first_changes_nothing():
    scene, plain = isolated(2, 2)
    tone = np.random.default_rng(1).normal(0, 2e-4, (2, 60 * RATE))
    result = flowbss.isolate(np.hstack([tone, scene.mixture]), RATE)
    np.testing.assert_allclose(np.subtract(result.turns, [0, 60, 60]), plain.turns, atol=0.2)
    assert (scene.gains(result.sources[:, 60 * RATE :]) > scene.gains(plain.sources) - 1.5).all()


@pytest.mark.parametrize("level", [1e-6, 1e6])
def test_the_level_does_not_matter(level):
    scene, plain = isolated(2, 2)
    result = flowbss.isolate(scene.mixture * level, RATE)
    np.testing.assert_allclose(result.sources / level, plain.sources, atol=1e-3)


@pytest.mark.parametrize(("people", "microphones", "seed"), [(3, 4, 6), (2, 8, 22)])
def test_a_recording_with_no_noise_and_an_empty_band_is_separated(people, microphones, seed):
    scene = meeting(in_turn(people), microphones, seed=seed, noise=0)
    scene.mixture, scene.people = (
        soxr.resample(soxr.resample(each.T, RATE, 6000), 6000, RATE).T
        for each in (scene.mixture, scene.people)
    )
    assert gain(scene.people, flowbss.isolate(scene.mixture, RATE).sources, scene.mixture) > 15


def test_copied_and_dead_channels_do_no_harm():
    scene, _ = isolated(2, 2)
    first, second = scene.mixture
    result = flowbss.isolate([first, first, 0 * first, second], RATE)
    assert len(result.sources) == 2
    assert scene.gains(result.sources).min() > 12
    assert not any("fails" in each for each in result.doubts)


@pytest.mark.parametrize(
    ("hiss", "words"),
    [
        (0, r"Not every microphone runs from 10\.0 to .* stays with the noise"),
        (1e-4, "A microphone fails for part of the recording, first at about 1[12] s"),
    ],
)
def test_a_microphone_that_fails_half_way_is_a_doubt(hiss, words):
    mixture = meeting(in_turn(2, rounds=4), 2).mixture
    mixture[1, 10 * RATE :] = hiss * noise(mixture.shape[1] - 10 * RATE)
    doubt = flowbss.isolate(mixture, RATE).doubts[0]
    assert re.match(words, doubt)


def test_neither_the_packets_nor_the_threads_change_the_result(monkeypatch):
    scene, plain = isolated(2, 2)
    monkeypatch.setenv("FLOWBSS_THREADS", "3")
    result = run("isolate", scene.mixture, packet=3001)
    assert result.turns == plain.turns
    np.testing.assert_allclose(result.sources, plain.sources, atol=1e-6)


@pytest.mark.parametrize(
    ("sources", "doubt"),
    [
        (2, "--sources 3"),
        (4, "may be one person. If they are, use --sources 3|No speech was found for source_4"),
    ],
)
def test_a_wrong_count_is_obeyed_and_questioned(sources, doubt):
    scene = meeting(in_turn(3, rounds=3), 4)
    with pytest.warns(flowbss.FlowbssWarning, match=doubt):
        assert len(flowbss.isolate(scene.mixture, RATE, sources).sources) == sources


def test_people_who_never_take_turns_are_separated_with_a_doubt():
    (mixture, rate), (talkers, _) = soundfile.read(example.MIXTURE), soundfile.read(example.TALKERS)
    result = flowbss.isolate(mixture.T, rate, 2)
    by_separate = gain(talkers.T, flowbss.separate(mixture.T, rate), mixture.T)
    assert gain(talkers.T, result.sources, mixture.T) > by_separate - 2
    assert any("talk at once" in each for each in result.doubts)


@pytest.mark.parametrize(
    ("audio", "cause"),
    [
        (noise(1, 5 * RATE), "has one channel"),
        (np.zeros((2, 5 * RATE)), "holds only silence"),
        (0.1 * noise(2, 5 * RATE), "Nobody can be heard"),
        (noise(2, RATE // 2), "too short"),
    ],
)
def test_what_cannot_be_isolated_is_refused_by_its_cause(command, audio_file, audio, cause):
    status, _, error = command("isolate", audio_file(audio), "-o", "out")
    assert (status, cause in error, list(Path().glob("out/*"))) == (2, True, [])


def test_turns_from_another_diariser_guide_the_separation(command, audio_file):
    scene, _ = isolated(3, 2)
    theirs = rttm(scene.turns, ["zulu", "alpha", "mike"])
    assert command("isolate", audio_file(scene.mixture), "-o", "out", "--turns", theirs)[0] == 0
    assert scene.gains(written(3)).min() > 12
    np.testing.assert_allclose(
        np.loadtxt("out/turns.txt", usecols=(0, 1)), np.array(scene.turns)[:, 1:], atol=0.07
    )


def test_a_pipe_gives_what_an_array_gives_and_nothing_on_stderr(audio_file, tmp_path):
    scene, plain = isolated(2, 2, 44100)
    done = subprocess.run(
        [sys.executable, "-m", "flowbss", "isolate", "-", "-o", tmp_path / "out"],
        input=audio_file(scene.mixture, rate=44100).read_bytes(),
        capture_output=True,
    )
    assert (done.returncode, done.stderr) == (0, b"")
    np.testing.assert_allclose(written(2, tmp_path / "out"), plain.sources, atol=1e-6)
