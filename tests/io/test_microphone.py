"""Faults that a real sound server cannot be made to have, on a stand-in for PortAudio."""

import builtins
from types import SimpleNamespace

import numpy as np
import pytest
from mixtures import chain

from flowbss import FlowbssWarning, InputError
from flowbss.engine.graph import schedule
from flowbss.io import microphone
from flowbss.io.microphone import DeviceReader

pytestmark = pytest.mark.filterwarnings("error::flowbss.FlowbssWarning")


@pytest.fixture
def portaudio(fake_portaudio):
    fake_portaudio.rows = [
        ("ALSA", "Headset", 1, 0),
        ("ALSA", "USB array", 4, 0),
        ("ALSA", "USB camera", 2, 0),
    ]
    fake_portaudio.default.device["input"] = 1
    return fake_portaudio


@pytest.mark.parametrize(("wanted", "channels"), [("", 4), ("2", 2), ("CAM", 2)])
def test_a_device_is_chosen_by_number_or_name_and_keeps_its_own_format(portaudio, wanted, channels):
    reader = DeviceReader(wanted, None, None)
    assert (reader.rate, reader.channels) == (48000, channels)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--device usb", "Several input devices match 'usb'"),
        ("--device 7", "No input device matches '7'"),
        ("--device head", "the device 'Headset' has one channel"),
        ("--rate 16000", "refuses 4 channels at 16000 Hz (Invalid sample rate)"),
        ("--channels 6", "has 4 input channels, not 6"),
        ("--play 1", "There is no output device"),
        ("--channels 1,6", "has no channel 6; it has 4"),
        ("--device -", "Give --rate and --channels"),
    ],
)
def test_an_unusable_device_is_named_and_nothing_is_written(portaudio, command, tmp_path, words, message):
    status, _, err = command("live", "-o", "take", *words.split())
    assert (status, message in err) == (2, True), err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("api", "name"), [("ALSA", "Desk: USB Audio (hw:1,0)"), ("Core Audio", "Desk")])
def test_a_large_interface_gives_all_its_channels_up_to_the_limit(portaudio, api, name):
    portaudio.rows = [(api, name, 32, 0), (api, name, 128, 0)]
    assert DeviceReader("0", None, None).channels == 32
    with pytest.raises(InputError, match=r"has 128 channels.*--channels"):
        schedule(chain(), {"input": "device:1", "output": None})
    schedule(chain().set({"source.CHANNELS": [1, 100]}), {"input": "device:1", "output": None})


@pytest.mark.parametrize(("name", "claimed"), [("sysdefault", 128), ("pulse", 32)])
def test_a_plugin_whose_microphones_cannot_be_found_is_warned_of(portaudio, name, claimed):
    portaudio.rows = [("ALSA", name, claimed, 0)]
    with pytest.warns(FlowbssWarning, match=r"may be a mix of its microphones.*\n.*hw:"):
        assert DeviceReader(name, None, None).channels == 2


def test_no_device_at_all(portaudio, command):
    portaudio.rows = []
    assert "There is no input device" in command("live", "-o", "take")[2]


def test_missing_portaudio_says_how_to_install_it(monkeypatch, command):
    def importer(name, *rest, real=builtins.__import__, **options):
        if name == "sounddevice":
            raise OSError("PortAudio library not found")
        return real(name, *rest, **options)

    monkeypatch.setattr(builtins, "__import__", importer)
    status, _, err = command("devices")
    assert (status, "apt install libportaudio2" in err) == (2, True)


def test_what_overflows_is_counted_and_filled_with_silence(portaudio, monkeypatch):
    monkeypatch.setattr(microphone, "ROOM", 2 * microphone.BLOCK)
    reader, fine = DeviceReader("cam", None, None), SimpleNamespace(input_overflow=False)
    found = []
    for levels in ([1, 2, 3, 4], [5]):
        for level in levels:
            reader._callback(np.full((480, 2), level, np.float32), 480, None, fine)
        found.append(reader.read(9999))
    assert np.concatenate(found, axis=1)[0, ::480].tolist() == [1, 2, 0, 0, 5]
    assert reader.dropouts == 1


def test_a_fault_in_the_callback_reaches_the_reader(portaudio):
    reader = DeviceReader("cam", None, None)
    reader._callback(np.ones((480, 2), np.float32), 480, None, SimpleNamespace(input_overflow=False))
    reader._callback(None, 480, None, SimpleNamespace(input_overflow=False))
    assert reader.read(9999).shape == (2, 480)
    assert reader.read(9999) is None
    assert "AttributeError" in str(reader.failure)


def test_a_device_that_opens_but_does_not_start_is_closed(portaudio, command):
    def start():
        raise portaudio.PortAudioError("Device unavailable")

    closed = []
    portaudio.InputStream = lambda **_: SimpleNamespace(start=start, close=lambda: closed.append(True))
    status, _, err = command("live", "-o", "take", "--graph", "fastica")
    assert (status, "Device unavailable" in err, closed) == (2, True, [True]), err
