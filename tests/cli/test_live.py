"""`flowbss live` as a process, on a virtual microphone of a real PulseAudio server."""

import signal
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from mixtures import RATE, gain, run, scene
from pulse_server import SURROUND, add_sink, playing_tones, running_server, tones_in, wait_for
from scipy.signal import correlate

from flowbss import example

LIVE = [sys.executable, "-m", "flowbss", "live"]


def length(path):
    try:
        return soundfile.info(path).duration
    except soundfile.LibsndfileError:
        return 0


@pytest.fixture
def server(monkeypatch):
    with running_server(monkeypatch) as process:
        for name in ("room", "ears"):
            add_sink(name, 2)
        yield process


@pytest.fixture
def take(server, tmp_path):
    """Starts a take, and returns once its first sound is on disk."""
    started = []

    def start(*words, folder=tmp_path):
        call = [*LIVE, "-o", tmp_path, "--device", "pulse", "--rate", str(RATE), *words]
        started.append(subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        wait_for(lambda: length(folder / "mixture.wav") or started[-1].poll() is not None)
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def lengths(folder):
    return [length(folder / f"{name}.wav") for name in ("mixture", "source_1", "source_2")]


def test_a_microphone_is_recorded_exactly_and_separated_and_monitored(take, tmp_path):
    process = take("--play", "1")
    with (tmp_path / "heard.raw").open("wb") as heard:
        listener = subprocess.Popen(
            ["parec", "-d", "ears.monitor", "--format=float32le", "--latency-msec=50"], stdout=heard
        )
        subprocess.run(["paplay", "-d", "room", example.MIXTURE], check=True)
        listener.terminate()
        listener.wait()
    end = length(tmp_path / "mixture.wav") + 1
    wait_for(lambda: length(tmp_path / "mixture.wav") > end)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=30)
    assert process.returncode == 130
    assert "dropouts" not in err
    assert "source_2.wav" in out
    assert len(set(lengths(tmp_path))) == 1
    played, truth, recorded = (
        soundfile.read(path)[0].T for path in (example.MIXTURE, example.TALKERS, tmp_path / "mixture.wav")
    )
    start = correlate(recorded[0], played[0], "valid").argmax()
    np.testing.assert_allclose(recorded[:, start : start + played.shape[1]], played, atol=1e-6)
    found = np.array(
        [soundfile.read(tmp_path / f"source_{k}.wav")[0][start + 5 * RATE : start + 8 * RATE] for k in (1, 2)]
    )
    assert gain(truth[:, 5 * RATE : 8 * RATE], found, played[:, 5 * RATE : 8 * RATE]) > 6
    assert np.fromfile(tmp_path / "heard.raw", np.float32).std() > 0.01


def test_a_take_holds_every_microphone_of_an_array_in_order(take, tmp_path, monkeypatch):
    add_sink("array", 6, SURROUND)
    monkeypatch.setenv("PULSE_SOURCE", "array.monitor")
    with playing_tones("array", 6):
        assert take("--seconds", "1").wait(60) == 0
    assert tones_in(soundfile.read(tmp_path / "mixture.wav")[0].T) == [[1], [2], [3], [4], [5], [6]]


def test_seconds_ends_a_take_and_the_next_one_leaves_it_alone(take, tmp_path):
    assert take("--seconds", "1").wait(30) == 0
    before = (tmp_path / "mixture.wav").stat().st_mtime_ns
    process = take(folder=tmp_path / "take_2")
    process.terminate()
    assert process.wait(30) == 130
    assert lengths(tmp_path) == [1, 1, 1]
    assert (tmp_path / "mixture.wav").stat().st_mtime_ns == before
    assert len(set(lengths(tmp_path / "take_2"))) == 1


def test_hark_iva_takes_a_device_from_the_same_yaml(take, tmp_path, audio_file):
    process = take("--graph", "hark_iva", "--seconds", "4")
    subprocess.run(["paplay", "-d", "room", audio_file(scene(seconds=3)[0])], check=True)
    assert process.wait(30) == 0
    found = [soundfile.read(tmp_path / f"source_{k}.wav")[0] for k in (1, 2)]
    np.testing.assert_allclose(
        found, run("hark_iva", soundfile.read(tmp_path / "mixture.wav")[0].T), atol=1e-5
    )


def test_after_a_kill_the_files_still_open(take, tmp_path):
    process = take()
    wait_for(lambda: length(tmp_path / "mixture.wav") >= 2)
    process.kill()
    process.wait()
    written = (tmp_path / "mixture.wav").stat().st_size / (8 * RATE)
    assert min(lengths(tmp_path)) > written - 1


def test_an_unplugged_device_ends_the_run_with_whole_files(take, server, tmp_path):
    process = take()
    server.kill()
    assert process.wait(30) == 1
    assert "No sound came from the device 'pulse'" in process.stderr.read()
    assert len(set(lengths(tmp_path))) == 1


def test_devices_lists_the_server(server):
    listing = subprocess.run([*LIVE[:-1], "devices"], capture_output=True, text=True, check=True).stdout
    assert "pulse: 2 in from room.monitor" in listing


@pytest.mark.parametrize(("encoding", "kind", "scale"), [("pcm16", "<i2", 2**15), ("float32", "<f4", 1)])
def test_raw_pcm_goes_from_stdin_to_stdout(encoding, kind, scale):
    samples = (scene(seconds=4)[0].T * scale).astype(kind)
    words = f"--device - -o - --rate {RATE} --channels 2 --encoding {encoding}".split()
    out = subprocess.run([*LIVE, *words], input=samples.tobytes(), capture_output=True, check=True).stdout
    np.testing.assert_allclose(
        np.frombuffer(out, kind).reshape(-1, 2).T / scale, run("live", samples.T), atol=1e-4
    )
