"""Finding sound devices, through PortAudio."""

from itertools import groupby
from typing import Any, Literal, NamedTuple

from flowbss.errors import InputError

Direction = Literal["input", "output"]
ANY_CHANNELS = 32  # an ALSA plugin claims this many or more, since it converts to any number

# Windows lists a device once for each host API. WASAPI gives its whole name, and its true rate and channels.
WASAPI = "Windows WASAPI"
CONVERTING_APIS = ("Windows DirectSound", "MME")
FALLBACK_APIS = (*CONVERTING_APIS, "Windows WDM-KS")


class Device(NamedTuple):
    number: int
    name: str
    api: str
    channels: dict[Direction, int]
    rate: int

    @property
    def rank(self) -> int:
        """0 unless the host API only repeats the devices of a better one."""
        return FALLBACK_APIS.index(self.api) + 1 if self.api in FALLBACK_APIS else 0

    @property
    def is_plugin(self) -> bool:
        """Whether its number of input channels says nothing about the hardware."""
        return self.api == "ALSA" and "hw:" not in self.name and self.channels["input"] >= ANY_CHANNELS


def portaudio() -> Any:
    try:
        import sounddevice
    except OSError:
        raise InputError(
            "Sound devices need PortAudio, which is not installed.\n"
            "On Debian or Ubuntu: sudo apt install libportaudio2. On Fedora: sudo dnf install portaudio."
        ) from None
    except Exception as error:  # importing starts PortAudio, and its error class is lost with the import
        raise InputError(f"Sound devices cannot be used: {error}. Is the sound server running?") from None
    return sounddevice


def all_devices() -> list[Device]:
    """Those of the preferred host APIs come first."""
    sounddevice = portaudio()
    apis = sounddevice.query_hostapis()
    devices = [
        Device(
            each["index"],
            each["name"],
            apis[each["hostapi"]]["name"],
            {"input": each["max_input_channels"], "output": each["max_output_channels"]},
            round(each["default_samplerate"]),
        )
        for each in sounddevice.query_devices()
    ]
    return sorted(devices, key=lambda device: device.rank)


def find_device(wanted: str, direction: Direction) -> Device:
    """By number, or by part of its name in the best host API that has it; the system's default if empty."""
    devices = [each for each in all_devices() if each.channels[direction]]
    if not devices:
        raise InputError(f"There is no {direction} device. Plug one in, and see flowbss devices.")
    if not wanted:
        return _default(devices, direction)
    ranks = [list(group) for _, group in groupby(devices, lambda device: device.rank)]
    found = next(filter(None, (_matches(wanted.lower(), group) for group in ranks)), [])
    if len(found) == 1:
        return found[0]
    problem = f"Several {direction} devices match" if found else f"No {direction} device matches"
    listed = "".join(f"\n  {each.number}: {each.name} ({each.api})" for each in found or ranks[0])
    raise InputError(f"{problem} '{wanted}'. Choose by number or name from:{listed}")


def _default(devices: list[Device], direction: Direction) -> Device:
    sounddevice = portaudio()
    numbers = [
        *(
            api[f"default_{direction}_device"]
            for api in sounddevice.query_hostapis()
            if api["name"] == WASAPI
        ),
        sounddevice.default.device[direction],  # on Windows this is MME's
    ]
    return next((each for number in numbers for each in devices if each.number == number), devices[0])


def _matches(wanted: str, devices: list[Device]) -> list[Device]:
    exact = [each for each in devices if wanted in (str(each.number), each.name.lower())]
    return exact or [each for each in devices if not wanted.isdecimal() and wanted in each.name.lower()]


def stream_settings(device: Device, direction: Direction, rate: int, channels: int) -> dict[str, Any]:
    """The arguments that open a PortAudio stream, once the device has accepted them."""
    sounddevice, most = portaudio(), device.channels[direction]
    if channels > most:
        raise InputError(f"The device '{device.name}' has {most} {direction} channels, not {channels}.")
    settings = {"device": device.number, "channels": channels, "dtype": "float32", "samplerate": rate}
    if device.api == WASAPI:  # or it takes no other format than the one in Windows' sound settings
        settings["extra_settings"] = sounddevice.WasapiSettings(auto_convert=True)
    try:
        getattr(sounddevice, f"check_{direction}_settings")(**settings)
    except sounddevice.PortAudioError as error:
        raise InputError(
            f"The device '{device.name}' refuses {channels} channels at {rate} Hz ({error.args[0]}).\n"
            f"Its own rate is {device.rate} Hz."
        ) from None
    return settings
