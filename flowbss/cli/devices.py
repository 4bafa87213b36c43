from contextlib import suppress
from typing import TYPE_CHECKING

from flowbss.cli.tables import print_table
from flowbss.errors import InputError

if TYPE_CHECKING:
    from flowbss.io.devices import Device


def devices() -> None:
    """List the sound devices."""
    from flowbss.io.devices import all_devices

    found = all_devices()
    best = [_row(each) for each in found if each.rank == found[0].rank]
    print_table(best or [("", "There is no sound device.")])
    if others := found[len(best) :]:
        print("\nThe same devices through other host APIs, to be chosen by number:")
        print_table([_row(each) for each in others])


def _row(device: "Device") -> tuple[str, str]:
    from flowbss.io.sound_server import source_behind

    inputs, rate = f"{device.channels['input']} in", device.rate
    with suppress(InputError):  # a server without an input can still play
        if device.channels["input"] and (source := source_behind(device)):
            inputs, rate = f"{len(source.positions)} in from {source.name}", source.rate
    return (
        str(device.number),
        f"{device.name}: {inputs}, {device.channels['output']} out, {rate} Hz, {device.api}",
    )
