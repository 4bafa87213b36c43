"""A private PulseAudio server. The monitor of a null sink stands in for a microphone array."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager

import numpy as np
import pytest
from mixtures import RATE

SURROUND = "front-left,front-right,front-center,lfe,rear-left,rear-right"


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def pactl(*words):
    return subprocess.run(["pactl", *words], capture_output=True, text=True, check=True).stdout.strip()


@contextmanager
def running_server(monkeypatch):
    if not shutil.which("pulseaudio"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "needs pulseaudio, libasound2-plugins and libportaudio2"
        )
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        monkeypatch.setenv("PULSE_SERVER", f"unix:{folder}/socket")
        monkeypatch.setenv("PULSE_SOURCE", "room.monitor")
        monkeypatch.setenv("PULSE_SINK", "ears")
        words = ["-n", "--daemonize=no", "--exit-idle-time=-1", "--disable-shm", "--use-pid-file=no"]
        socket = f"--load=module-native-protocol-unix socket={folder}/socket auth-anonymous=1"
        private = os.environ | dict.fromkeys(["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"], folder)
        process = subprocess.Popen(["pulseaudio", *words, socket], env=private, stderr=subprocess.DEVNULL)
        try:
            wait_for(
                lambda: not subprocess.run(["pactl", "info"], capture_output=True, check=False).returncode
            )
            yield process
        finally:
            process.kill()
            process.wait()


def add_sink(name, channels, positions=None):
    """Gives the number of its module."""
    options = [f"sink_name={name}", f"rate={RATE}", f"channels={channels}", "format=float32le", "norewinds=1"]
    return pactl("load-module", "module-null-sink", *options, *[f"channel_map={positions}"] * bool(positions))


def playing_tones(sink, channels):
    """Channel k, from 1, has a tone of k times 200 Hz."""
    second = 0.5 * np.sin(2 * np.pi * 200 / RATE * np.outer(np.arange(1, channels + 1), np.arange(RATE)))
    return playing(sink, np.tile(second, 60))


@contextmanager
def playing(sink, audio):
    channels = len(audio)
    words = f"pacat -d {sink} --no-remap --no-remix --format=float32le --rate={RATE} --channels={channels}"
    unplaced = ",".join(f"aux{k}" for k in range(channels))
    with tempfile.TemporaryFile() as file:
        file.write(audio.T.astype("<f4").tobytes())
        file.seek(0)
        with subprocess.Popen([*words.split(), f"--channel-map={unplaced}"], stdin=file) as process:
            try:
                wait_for(lambda: pactl("list", "short", "sink-inputs"))
                yield
            finally:
                process.kill()


def tones_in(audio, rate=RATE):
    """For each channel, the numbers of the tones in it. A median of short spans forgives an underrun."""
    span = rate // 100
    spans = audio[:, : audio.shape[1] // span * span].reshape(len(audio), -1, span)
    sounding = spans[:, spans.any(axis=(0, 2))]
    levels = np.median(np.abs(np.fft.rfft(sounding)), axis=1)[:, ::2] * 2 / span
    return [np.flatnonzero(row > 0.002).tolist() for row in levels]
