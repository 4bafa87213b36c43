"""Faults that a real sound server cannot be made to have, on a stand-in for PortAudio."""

import builtins
from types import SimpleNamespace

import numpy as np
import pytest

from flowbss.io import devices, microphone
from flowbss.io.microphone import DeviceReader


class PortAudioError(Exception):
    pass


def device(index, name, channels):
    return {
        "index": index,
        "name": name,
        "max_input_channels": channels,
        "max_output_channels": 0,
        "default_samplerate": 48000.0,
    }


@pytest.fixture
def portaudio(monkeypatch):
    def check(index, channels, kind, samplerate):
        if samplerate != 48000:
            raise PortAudioError("Invalid sample rate")

    fake = SimpleNamespace(
        PortAudioError=PortAudioError,
        query_devices=lambda: [
            device(0, "Headset", 1),
            device(1, "USB array", 4),
            device(2, "USB camera", 2),
        ],
        default=SimpleNamespace(device={"input": 1}),
        check_input_settings=check,
        InputStream=lambda *_, **__: SimpleNamespace(start=list, close=list, latency=0.01),
    )
    for module in (devices, microphone):
        monkeypatch.setattr(module, "portaudio", lambda: fake)
    return fake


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


def test_no_device_at_all(portaudio, command):
    portaudio.query_devices = list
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
            reader._capture(np.full((480, 2), level, np.float32), 480, None, fine)
        found.append(reader.read(9999))
    assert np.concatenate(found, axis=1)[0, ::480].tolist() == [1, 2, 0, 0, 5]
    assert reader.dropouts == 1


def test_a_fault_in_the_callback_reaches_the_reader(portaudio):
    reader = DeviceReader("cam", None, None)
    reader._capture(np.ones((480, 2), np.float32), 480, None, SimpleNamespace(input_overflow=False))
    reader._capture(None, 480, None, None)
    assert reader.read(9999).shape == (2, 480)
    assert reader.read(9999) is None
    assert "AttributeError" in str(reader.failure)


def test_a_device_that_opens_but_does_not_start_is_closed(portaudio, command):
    def start():
        raise PortAudioError("Device unavailable")

    closed = []
    portaudio.InputStream = lambda **_: SimpleNamespace(start=start, close=lambda: closed.append(True))
    status, _, err = command("live", "-o", "take", "--graph", "fastica")
    assert (status, "Device unavailable" in err, closed) == (2, True, [True]), err
