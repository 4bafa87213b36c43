"""Reading a sound device."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from flowbss.arrays import Audio
from flowbss.errors import FlowbssError, InputError
from flowbss.io.devices import find_device, own_channels, portaudio, require_settings
from flowbss.io.readers import Reader

BLOCK = 0.01  # seconds
ROOM = 20.0  # seconds of sound that can wait while a graph solves a window
STALL, FIRST_SOUND = 1.5, 3.0  # seconds without a block; a sound server is slow to wake


def abandon(close: Callable[[], object]) -> None:
    """Close a stream, but do not wait for a driver that hangs because its device is gone."""

    def attempt() -> None:
        with suppress(Exception):
            close()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(0.5)


class DeviceReader(Reader):
    """The device opens at the first read. If it fails, the stream ends and `failure` says why."""

    pace = "device"

    def __init__(self, wanted: str, rate: int | None, channels: int | None) -> None:
        device = find_device(wanted, "input")
        rate, channels = rate or round(device["default_samplerate"]), channels or own_channels(device)
        require_settings(device, "input", rate, channels)
        super().__init__(f"the device '{device['name']}'", rate, channels, 0)
        self._index = device["index"]
        self._stream: Any = None
        self._blocks: queue.Queue[tuple[int, Audio]] = queue.Queue(round(ROOM / BLOCK))
        self._captured = 0  # the callback's position, lost samples included
        self._last_call = 0.0
        self._stopped = False
        self._patience = FIRST_SOUND

    def _capture(self, data: Audio, count: int, times: Any, status: Any) -> None:
        """PortAudio's thread. It only copies, and an exception here would reach nobody."""
        try:
            now = time.monotonic()
            if status.input_overflow and self._last_call:  # the driver does not say how much it lost
                self._captured += max(1, round((now - self._last_call) * self.rate) - count)
            self._last_call = now
            if not self._stopped:
                with suppress(queue.Full):
                    self._blocks.put_nowait((self._captured, data.T.copy()))
                self._captured += count
        except Exception as error:
            self.failure = FlowbssError(f"Reading {self.name} failed: {error!r}")

    def _open(self) -> None:
        sounddevice = portaudio()
        try:
            self._stream = sounddevice.InputStream(  # kept at once, to be closed even if it does not start
                samplerate=self.rate,
                blocksize=round(BLOCK * self.rate),
                device=self._index,
                channels=self.channels,
                dtype="float32",
                callback=self._capture,
            )
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise InputError(
                f"Cannot open {self.name}: {error.args[0]}. Is another program using it?"
            ) from None
        self.latency = self._stream.latency

    def _next(self, count: int) -> Audio:
        """All that has arrived, so that a graph that fell behind catches up in one packet."""
        if not self._stream:
            self._open()
        parts: list[Audio] = []
        position, deadline = self._position, time.monotonic() + self._patience
        while position - self._position < count:
            try:
                start, block = self._blocks.get(timeout=0 if parts else 0.05)
            except queue.Empty:
                if parts or self._stopped or self.failure:
                    break
                if time.monotonic() > deadline:
                    self.failure = FlowbssError(
                        f"No sound came from {self.name} after {position / self.rate:.1f} s. Is it unplugged?"
                    )
                continue
            if start > position:  # silence keeps the time true
                self.dropouts += 1
                parts.append(np.zeros((self.channels, start - position), np.float32))
            parts.append(block)
            position, self._patience = start + block.shape[1], STALL
        if self.failure and not position:
            raise self.failure
        return np.concatenate([np.empty((self.channels, 0), np.float32), *parts], axis=1)

    def stop(self) -> None:
        self._stopped = True

    def close(self) -> None:
        self._stopped = True
        if self._stream:
            abandon(self._stream.close)
