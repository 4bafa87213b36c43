"""Runs and their results, through the server."""

import io
import json
import os
import shlex
import shutil
import signal
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from meetings import in_turn, meeting
from mixtures import RATE, noise
from pages import ROOT
from PIL import Image

from flowbss.report.spectrogram import height
from flowbss.studio.results.lanes import carry_names
from flowbss.studio.results.record import Lane

ROUND_TRIP = """
args: {input: null, output: null}
nodes:
  source: {type: AudioSource, INPUT: $input}
  fft: {type: MultiFFT}
  back: {type: Synthesize, OUTPUT_GAIN: 0.5}
  sink: {type: Sink, OUTPUT: $output}
links: [source -> fft -> back -> sink]
"""


def samples(answer):
    return soundfile.read(io.BytesIO(answer.data), dtype="float32")[0]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def talk(studio):
    scene = meeting(in_turn(2))
    soundfile.write(studio.folder / "talk.wav", scene.mixture.T, RATE, "FLOAT")
    return scene


@pytest.fixture(scope="module")
def result(studio, talk):
    job = studio.awaited(studio.api("runs/isolate", {"inputs": ["talk.wav"]}))
    assert job["state"] == "done", job
    return studio.api(f"results/{job['result']}")


def test_the_files_are_those_of_the_command_that_is_shown(studio, talk, result, command, tmp_path):
    assert [lane["label"] for lane in result["lanes"]] == ["Original", "Person 1", "Person 2", "Noise"]
    shutil.copy(studio.folder / "talk.wav", tmp_path)
    assert command(*shlex.split(" ".join(result["command"]))[1:])[0] == 0
    for name in result["files"]:
        assert (studio.folder / name).read_bytes() == (tmp_path / name).read_bytes()
    people = np.array([soundfile.read(studio.folder / lane["file"])[0] for lane in result["lanes"][1:3]])
    assert talk.gains(people).min() > 8


def test_a_mix_is_the_sum_of_its_lanes(studio, result):
    first, _, third = (
        soundfile.read(studio.folder / lane["file"], dtype="float32")[0] for lane in result["lanes"][1:]
    )
    route = f"/api/results/{result['id']}/mix"
    assert np.array_equal(samples(studio.ask(route, lanes="1,3", download=True)), first + third)
    assert np.allclose(samples(studio.ask(route, lanes="1")), first * 0.9 / result["peak"], atol=1e-4)
    silence = samples(studio.ask(route, lanes=""))
    assert (silence.any(), len(silence) / 8000) == (False, pytest.approx(len(first) / RATE, abs=1e-3))


def test_the_original_is_the_microphone_at_the_same_instants(studio, talk, result):
    original = samples(studio.ask(f"/api/results/{result['id']}/mix", lanes="0", download=True))
    assert np.allclose(original, talk.mixture[0], atol=2e-3)


@given(st.integers(0, 300_000), st.integers(0, 100_000))
def test_any_range_of_a_mix_is_that_part_of_the_whole(studio, result, start, length):
    route = f"/api/results/{result['id']}/mix"
    part = studio.ask(route, None, {"Range": f"bytes={start}-{start + length}"}, lanes="1,2")
    assert (part.status, part.data) == (206, studio.ask(route, lanes="1,2").data[start : start + length + 1])


def test_downloads_have_the_peoples_names_and_never_collide(studio, result):
    for lane, name in ((1, "Anna / B"), (2, "noise")):
        studio.api(f"results/{result['id']}/lanes/{lane}/name", {"name": name})
    with zipfile.ZipFile(io.BytesIO(studio.ask(f"/api/results/{result['id']}/archive").data)) as archive:
        assert archive.namelist() == [
            "Anna _ B.wav",
            "noise_source_2.wav",
            "noise.wav",
            "turns.rttm",
            "turns.txt",
        ]
        assert archive.read("Anna _ B.wav") == (studio.folder / result["lanes"][1]["file"]).read_bytes()
        assert {line.split()[7] for line in archive.read("turns.rttm").decode().splitlines()} == {
            "Anna___B",
            "noise_source_2",
        }
    assert "not among" in studio.refusal(f"results/{result['id']}/file", path="talk.wav")


def test_failed_and_cancelled_runs_leave_everything_as_it_was(studio, talk, result):
    soundfile.write(studio.folder / "mono.wav", talk.mixture[0], RATE)
    soundfile.write(studio.folder / "long.wav", np.tile(talk.mixture, 40).T, RATE)
    before = contents(studio.folder)
    failed = studio.awaited(studio.api("runs/isolate", {"inputs": ["mono.wav"]}))
    assert (failed["state"], "mono.wav" in failed["error"]) == ("failed", True)

    job = studio.api("runs/isolate", {"inputs": ["long.wav"]})
    assert studio.awaited(job, lambda job: job.get("done"))["state"] == "running"
    assert "still running" in studio.refusal("runs/isolate", {"inputs": ["talk.wav"]})
    studio.api("runs/isolate/stop", {})
    assert studio.awaited(job)["state"] == "cancelled"

    job = studio.api("runs/isolate", {"inputs": ["long.wav"]})
    studio.api("runs/isolate/stop", {})  # before its process has started up
    assert studio.awaited(job)["state"] == "cancelled"
    assert contents(studio.folder) == before
    assert result["id"] in [each["id"] for each in studio.api("results")]


@pytest.mark.skipif(sys.platform != "linux", reason="finds the run's process in /proc")
def test_a_killed_run_is_told_of_and_leaves_no_drafts(studio, talk):
    soundfile.write(studio.folder / "doomed.wav", np.tile(talk.mixture, 40).T, RATE)
    job = studio.api("runs/isolate", {"inputs": ["doomed.wav"]})
    studio.awaited(job, lambda job: job.get("done"))
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if f"PPid:\t{studio.process.pid}\n" in status.read_text():
                os.kill(int(status.parent.name), signal.SIGKILL)
    assert "broke off" in studio.awaited(job)["error"]
    assert not (studio.folder / job["folder"]).exists()


@pytest.fixture(scope="module")
def tones(studio):
    """25 s of noise, with 1 kHz on the first channel from 6 to 7 s. Gives it and the job that ran on it."""
    time = np.arange(25 * RATE) / RATE
    audio = 1e-3 * noise(2, len(time))
    audio[0] += 0.5 * np.sin(2 * np.pi * 1000 * time) * (np.abs(time - 6.5) < 0.5)
    soundfile.write(studio.folder / "tones.wav", audio.T, RATE, "FLOAT")
    asked = {
        "draft": {"source": "g.yaml", "text": ROUND_TRIP},
        "args": {"input": "tones.wav", "output": "out"},
    }
    return audio, studio.awaited(studio.api("runs/graph", asked | {"streams_from": 2}))


@pytest.mark.parametrize(("output", "gain"), [("source.AUDIO", 1), ("fft.OUTPUT", 1), ("back.OUTPUT", 0.5)])
def test_each_link_keeps_what_passed_it_from_the_chosen_second(studio, tones, output, gain):
    audio, job = tones
    assert set(job["busy"]) == {"source", "fft", "back", "sink"}
    stream = job["streams"][output]
    heard = samples(studio.ask(f"/api/graphs/streams/{stream['id']}/0/sound", peak=0.9))
    assert np.allclose(heard, gain * audio[0, 2 * RATE : 22 * RATE], atol=1e-4)


def test_a_close_up_shows_a_tone_at_its_time_and_height(studio, tones):
    answer = studio.ask(f"/api/results/{tones[1]['result']}/lanes/1/close-up", start=4, seconds=4)
    shades = np.array(Image.open(io.BytesIO(answer.data)))[::-1]
    rows, columns = np.nonzero(shades > 54)
    assert np.allclose([columns.min(), columns.max()], np.array([0.5, 0.75]) * shades.shape[1], atol=3)
    assert rows.mean() / len(shades) == pytest.approx(height(1000, RATE / 2), abs=0.01)


def test_a_lane_says_so_when_its_file_has_changed(studio, tones):
    soundfile.write(studio.folder / "out/source_2.wav", noise(1, 25 * RATE)[0], RATE, "FLOAT")
    troubles = [lane["trouble"] for lane in studio.api(f"results/{tones[1]['result']}")["lanes"]]
    assert ["has changed" in each for each in troubles] == [False, False, True]


def test_a_record_of_the_first_version_opens_whole(studio):
    stored = json.loads((ROOT / "tests/public/studio_result_1.json").read_text())
    (home := studio.folder / ".studio/results" / stored["id"]).mkdir(parents=True)
    shutil.copy(ROOT / "tests/public/studio_result_1.json", home / "result.json")
    found = studio.api(f"results/{stored['id']}")
    for lane in found["lanes"]:
        del lane["trouble"]
    assert {key: found[key] for key in stored} == stored


def test_a_name_is_carried_only_to_plainly_the_same_person():
    def person(*turns, name=""):
        return Lane(role="person", label="", name=name, sound="", pictured=1, columns=1, turns=turns)

    earlier = [person((0, 4), name="Anna"), person((5, 8), (10, 13), name="Two in one")]
    later = [person((5, 8)), person((0.1, 4.2)), person((10, 13))]
    assert carry_names(earlier, later) == ["Two in one"]
    assert [lane.name for lane in later] == ["", "Anna", ""]
    at_once = [person((0, 9), name="Anna"), person((0, 9.5))]
    assert carry_names(at_once, [person((0, 9))]) == ["Anna"]
