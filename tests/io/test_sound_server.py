"""Arrays behind a real PulseAudio server. Only PortAudio's list of devices is a stand-in."""

import time
from contextlib import closing

import numpy as np
import pytest
from mixtures import RATE
from pulse_server import SURROUND, add_sink, pactl, playing_tones, running_server, tones_in

from flowbss import FlowbssWarning, InputError
from flowbss.io import microphone, sound_server
from flowbss.io.libpulse import Connection
from flowbss.io.microphone import DeviceReader

pytestmark = pytest.mark.filterwarnings("error::flowbss.FlowbssWarning")


@pytest.fixture(autouse=True)
def server(fake_portaudio, monkeypatch):
    fake_portaudio.rows = [
        ("ALSA", "pulse", 32, 32),
        ("ALSA", "pipewire", 64, 64),
        ("ALSA", "default", 32, 32),
    ]
    fake_portaudio.default.device["input"] = 2
    monkeypatch.delenv("PIPEWIRE_NODE", raising=False)
    monkeypatch.setattr(microphone, "FIRST_SOUND", 60)
    monkeypatch.setattr(microphone, "STALL", 60)
    with running_server(monkeypatch):
        yield


def heard(reader):
    blocks = []
    with closing(reader):
        while sum(block.any(axis=0).sum() for block in blocks) < reader.rate / 10:
            blocks.append(reader.read(reader.rate))
            assert len(blocks) < 2000, "only silence"
    return tones_in(np.concatenate(blocks, axis=1), reader.rate)


@pytest.mark.parametrize(
    ("channels", "positions"),
    [
        (6, SURROUND),
        (4, None),
        (4, "aux0,aux1,aux2,aux3"),
        (2, "front-right,front-left"),
        (3, "mono,mono,mono"),
    ],
)
def test_channel_k_is_microphone_k_whatever_the_channel_map(channels, positions):
    add_sink("room", channels, positions)
    with playing_tones("room", channels):
        reader = DeviceReader("", None, None)
        assert (reader.rate, heard(reader)) == (RATE, [[k + 1] for k in range(channels)])


def test_fewer_channels_are_the_first_microphones_at_any_rate_and_more_are_refused():
    add_sink("room", 6, SURROUND)
    with playing_tones("room", 6):
        assert heard(DeviceReader("pulse", 48000, 3)) == [[1], [2], [3]]
    with pytest.raises(InputError, match=r"'pulse' \(room.monitor\) has 6 input channels, not 8"):
        DeviceReader("pulse", None, 8)


def test_each_way_of_choosing_a_source_is_heeded(fake_portaudio, monkeypatch):
    for channels, name in enumerate(["room", "hall", "studio"], 3):
        add_sink(name, channels)
    pactl("set-default-source", "hall.monitor")
    monkeypatch.setenv("PIPEWIRE_NODE", "studio.monitor")
    fake_portaudio.rows += [("PulseAudio", "Default Source", 32, 0), ("PulseAudio", "studio.monitor", 5, 0)]
    names = ["pulse", "pipewire", "default source", "studio"]
    assert [DeviceReader(name, None, None).channels for name in names] == [3, 5, 3, 5]
    monkeypatch.delenv("PULSE_SOURCE")
    assert DeviceReader("pulse", None, None).channels == 4


def test_a_default_device_that_does_not_lead_to_the_server_is_not_replaced_by_it(fake_portaudio):
    add_sink("room", 4)
    fake_portaudio.rows[2] = ("ALSA", "default", 128, 128)
    with pytest.warns(FlowbssWarning, match="may be a mix"):
        assert DeviceReader("", None, None).name == "the device 'default'"


def test_the_listing_shows_the_source_and_a_missing_one_is_named(command):
    status, _, err = command("live", "-o", "take")
    assert (status, "PULSE_SOURCE is 'room.monitor'" in err) == (2, True), err
    assert "pulse: 32 in, 32 out" in command("devices")[1]
    add_sink("room", 4)
    assert "pulse: 4 in from room.monitor, 32 out, 16000 Hz, ALSA" in command("devices")[1]


def test_an_unplugged_array_is_not_replaced_by_another_source(monkeypatch):
    add_sink("other", 2)
    module = add_sink("room", 2)
    with closing(DeviceReader("pulse", None, None)) as reader:
        reader.read(1)
        monkeypatch.setattr(microphone, "STALL", 0.3)
        reader.read(1)
        pactl("unload-module", module)
        assert not pactl("list", "short", "source-outputs")
        while reader.read(RATE) is not None:
            pass
    assert "Is it unplugged?" in str(reader.failure)


def test_a_pause_that_outlasts_the_servers_buffer_is_counted_and_filled_with_silence(monkeypatch):
    def read(connection, timeout, real=Connection.read):
        if pauses:
            time.sleep(pauses.pop())
        return real(connection, timeout)

    pauses = []
    monkeypatch.setattr(Connection, "read", read)
    monkeypatch.setattr(sound_server, "MOST_BUFFERED", 8 * RATE * 0.4)  # bytes in 0.4 s
    add_sink("room", 2)
    with playing_tones("room", 2), closing(DeviceReader("pulse", None, None)) as reader:
        reader.read(1)
        pauses.append(0.5)
        for _ in range(2000):
            block = reader.read(60 * RATE)
            if reader.dropouts:
                break
        assert (block[0] == 0).sum() > 0.4 * RATE
        assert heard(reader) == [[1], [2]]
