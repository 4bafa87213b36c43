"""Windows lists each device once for each host API. PortAudio is a stand-in here."""

from types import SimpleNamespace

import numpy as np
import pytest

from flowbss import FlowbssWarning, InputError
from flowbss.io.devices import find_device
from flowbss.io.loudspeaker import Loudspeaker
from flowbss.io.microphone import DeviceReader

pytestmark = pytest.mark.filterwarnings("error::flowbss.FlowbssWarning")
ARRAY, LAPTOP = "Microphone Array (USB Audio Device)", "Microphone (Realtek Audio)"


@pytest.fixture(autouse=True)
def windows(fake_portaudio):
    fake_portaudio.rows = [
        ("MME", "Microsoft Sound Mapper - Input", 2, 0),
        ("MME", ARRAY[:31], 2, 0),  # MME cuts names short
        ("MME", LAPTOP, 2, 0),
        ("MME", "Speakers", 0, 2),
        ("Windows DirectSound", ARRAY, 2, 0),
        ("Windows DirectSound", LAPTOP, 2, 0),
        ("Windows WASAPI", "Speakers", 0, 2),
        ("Windows WASAPI", LAPTOP, 2, 0),
        ("Windows WASAPI", ARRAY, 4, 0),
        ("Windows WDM-KS", ARRAY, 4, 0),
    ]
    fake_portaudio.default.device = {"input": 1, "output": 3}
    fake_portaudio.api_defaults = {"MME": 1, "Windows WASAPI": 8}
    return fake_portaudio


@pytest.mark.parametrize(
    ("wanted", "number"),
    [("usb", 8), (ARRAY, 8), (ARRAY[:31], 8), ("", 8), ("9", 9), ("1", 1), ("mapper", 0)],
)
def test_a_name_prefers_wasapi_and_a_number_reaches_any_host_api(wanted, number):
    assert find_device(wanted, "input").number == number


def test_without_wasapi_a_name_still_finds_one_device(windows):
    del windows.rows[6:9]
    assert find_device("usb", "input").api == "Windows DirectSound"


@pytest.mark.parametrize("wanted", ["microphone", "guitar"])
def test_a_refusal_offers_each_device_once_with_its_host_api(wanted):
    with pytest.raises(InputError) as caught:
        find_device(wanted, "input")
    offered = str(caught.value).splitlines()[1:]
    assert offered == [f"  7: {LAPTOP} (Windows WASAPI)", f"  8: {ARRAY} (Windows WASAPI)"]


def test_the_listing_starts_with_wasapi_and_names_each_rows_host_api(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    first, rest = command("devices")[1].split("\n\n")
    assert [line.endswith("Windows WASAPI") for line in first.splitlines()] == [True] * 3
    assert f"9  {ARRAY}: 4 in, 0 out, 48000 Hz, Windows WDM-KS" in rest


def test_wasapi_converts_the_rate_but_is_never_asked_to_mix_microphones(windows):
    reader = DeviceReader("usb", 16000, 2)
    reader._callback(
        np.tile(np.float32([1, 2, 3, 4]), (160, 1)), 160, None, SimpleNamespace(input_overflow=False)
    )
    assert reader.read(160)[:, 0].tolist() == [1, 2]
    assert (windows.opened[0].channels, windows.opened[0].samplerate) == (4, 16000)


def test_a_source_is_played_through_wasapi_at_its_own_rate(windows):
    Loudspeaker("speakers", 16000, patience=0.1).open()
    assert (windows.opened[0].device, windows.opened[0].samplerate) == (6, 16000)


def test_a_host_api_that_may_mix_microphones_is_warned_of():
    with pytest.warns(FlowbssWarning, match=r"\(MME\) converts.*\n.*Windows WASAPI"):
        DeviceReader("1", None, None)
