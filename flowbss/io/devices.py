"""Finding sound devices, through PortAudio."""

from typing import Any, Literal

from flowbss.errors import InputError

Direction = Literal["input", "output"]
ANY_CHANNELS = 32  # a sound server claims this many or more, since it converts to any number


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


def all_devices() -> list[dict[str, Any]]:
    return list(portaudio().query_devices())


def find_device(wanted: str, direction: Direction) -> dict[str, Any]:
    """By number or by part of its name; the system's default if `wanted` is empty."""
    devices = [each for each in all_devices() if each[f"max_{direction}_channels"]]
    if not devices:
        raise InputError(f"There is no {direction} device. Plug one in, and see flowbss devices.")
    if not wanted:
        default = portaudio().default.device[direction]
        return next((each for each in devices if each["index"] == default), devices[0])
    found = [each for each in devices if wanted.lower() in (str(each["index"]), each["name"].lower())]
    found = found or [
        each for each in devices if not wanted.isdecimal() and wanted.lower() in each["name"].lower()
    ]
    if len(found) == 1:
        return found[0]
    problem = f"Several {direction} devices match" if found else f"No {direction} device matches"
    listed = "".join(f"\n  {each['index']}: {each['name']}" for each in found or devices)
    raise InputError(f"{problem} '{wanted}'. Choose by number or name from:{listed}")


def own_channels(device: dict[str, Any]) -> int:
    most: int = device["max_input_channels"]
    return most if most < ANY_CHANNELS or "hw:" in device["name"] else 2


def require_settings(device: dict[str, Any], direction: Direction, rate: int, channels: int) -> None:
    sounddevice, most = portaudio(), device[f"max_{direction}_channels"]
    if channels > most:
        raise InputError(f"The device '{device['name']}' has {most} {direction} channels, not {channels}.")
    try:
        getattr(sounddevice, f"check_{direction}_settings")(
            device["index"], channels, "float32", samplerate=rate
        )
    except sounddevice.PortAudioError as error:
        raise InputError(
            f"The device '{device['name']}' refuses {channels} channels at {rate} Hz ({error.args[0]}).\n"
            f"Its own rate is {device['default_samplerate']:.0f} Hz."
        ) from None
