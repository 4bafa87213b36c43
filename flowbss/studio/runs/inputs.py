"""A process that prints the input devices as JSON. PortAudio looks for them only once in each process."""

import json
from contextlib import suppress
from typing import Any

from flowbss.errors import InputError
from flowbss.io.devices import all_devices
from flowbss.io.sound_server import source_behind


def inputs() -> list[dict[str, Any]]:
    devices = [each for each in all_devices() if each.channels["input"]]
    best = [each for each in devices if each.rank == devices[0].rank]
    found = []
    for device in best:
        with suppress(InputError):  # a sound server that has no input
            source = source_behind(device)
            channels = (
                len(source.positions) if source else 0 if device.is_plugin else device.channels["input"]
            )
            alone = sum(each.name.lower() == device.name.lower() for each in best) == 1
            found.append(
                {
                    "device": device.name
                    if alone
                    else str(device.number),  # numbers shift as devices come and go
                    "name": f"{device.name} ({source.name})" if source else device.name,
                    "channels": channels,
                }
            )
    return found


if __name__ == "__main__":
    try:
        print(json.dumps({"devices": inputs(), "trouble": ""}))
    except InputError as error:
        print(json.dumps({"devices": [], "trouble": str(error)}))
