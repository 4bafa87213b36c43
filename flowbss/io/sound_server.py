"""Recording the microphones behind a PulseAudio or PipeWire device, unmixed and in their own order.

PortAudio reaches these servers with a channel map of its own, and they remix the microphones to it as if they
were surround loudspeakers. So such a device is read from the server directly.
"""

import os
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

import numpy as np

from flowbss.arrays import Array
from flowbss.errors import InputError
from flowbss.io.devices import Device, all_devices
from flowbss.io.libpulse import MOST_BUFFERED, Connection, PulseError, Source

PLUGINS = ("pulse", "pipewire")  # as ALSA names them


def server_of(device: Device) -> str | None:
    """One of PLUGINS, if the device leads to a sound server."""
    if device.api == "PulseAudio":
        return "pulse"
    if device.api != "ALSA" or device.name not in (*PLUGINS, "default"):
        return None
    if device.name in PLUGINS:
        return device.name
    # PortAudio does not say where "default" leads, but each plugin claims its own number of channels.
    twins = (each.name for each in all_devices() if each.name in PLUGINS and each.channels == device.channels)
    return next(twins, None)


def source_behind(device: Device) -> Source | None:
    """None if the device leads to no sound server, or if the server cannot be asked."""
    if not (server := server_of(device)):
        return None
    try:
        connection = Connection()
    except PulseError:
        return None
    with closing(connection):
        try:
            if device.api == "PulseAudio" and device.name != "Default Source":
                wanted = device.name
            else:
                chosen = os.environ.get("PIPEWIRE_NODE") if server == "pipewire" else None
                wanted = chosen or connection.default_source()
            found = [each for each in connection.sources() if wanted in (each.name, each.description)]
        except PulseError as error:
            named = f" PULSE_SOURCE is '{name}'." if (name := os.environ.get("PULSE_SOURCE")) else ""
            raise InputError(
                f"The sound server behind the device '{device.name}' gives no input ({error}).{named}\n"
                "Choose an input in the sound settings, or set PULSE_SOURCE to a name from: "
                "pactl list short sources"
            ) from None
    return found[0] if len(found) == 1 else None


class ServerStream:
    """Calls `deliver` on a thread of its own, until it is closed or the source or the server goes away.

    That gets a (sample, channel) block, the time of its arrival, and whether sound was lost before it.
    """

    def __init__(
        self, source: Source, rate: int, size: int, deliver: Callable[[Array, float, bool], None]
    ) -> None:
        self._source, self._rate, self._size, self._deliver = source, rate, size, deliver
        self._stride = 4 * len(source.positions)
        self._closed = False
        self.latency = size / rate

    def start(self) -> None:
        threading.Thread(target=self._run, args=[self._connect()], daemon=True).start()

    def close(self) -> None:
        self._closed = True

    def _connect(self) -> Connection:
        connection = Connection()
        try:
            connection.record(self._source, self._rate, self._size * self._stride)
        except BaseException:
            connection.close()
            raise
        return connection

    def _run(self, connection: Connection) -> None:
        with suppress(PulseError):
            self._relay(connection, lost=False)
            while not self._closed:
                self._relay(self._connect(), lost=True)

    def _relay(self, connection: Connection, lost: bool) -> None:
        """Until closed, or held up for longer than the server buffers: it drops sound without telling."""
        longest_pause = MOST_BUFFERED / (self._stride * self._rate)
        pending, last = b"", time.monotonic()
        with closing(connection):
            while not self._closed:
                asked = time.monotonic()
                pending += connection.read(0.05)
                if (now := time.monotonic()) - last > longest_pause:
                    return
                last, whole = asked, len(pending) - len(pending) % (self._size * self._stride)
                blocks = np.frombuffer(pending[:whole], np.float32)
                for block in blocks.reshape(-1, self._size, len(self._source.positions)):
                    self._deliver(block, now, lost)
                    lost = False
                pending = pending[whole:]
