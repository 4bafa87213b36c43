"""Playing one channel as it arrives."""

from collections import deque
from typing import Any

import numpy as np

from flowbss.arrays import Array
from flowbss.errors import InputError
from flowbss.io.devices import find_device, portaudio, stream_settings
from flowbss.io.microphone import BLOCK, abandon

CUSHION = 3  # blocks that wait before playing starts, against jitter


class Loudspeaker:
    """Sound that would wait for longer than `patience` seconds is dropped, so the delay cannot creep up."""

    def __init__(self, wanted: str, rate: int, patience: float) -> None:
        self._device, self._size = find_device(wanted, "output"), round(BLOCK * rate)
        self._settings = stream_settings(self._device, "output", rate, 1)
        self._blocks: deque[Array] = deque(maxlen=round(patience / BLOCK) + 3 * CUSHION)
        self._rest: Array = np.empty(0, np.float32)
        self._playing = False
        self._stream: Any = None

    def open(self) -> None:
        sounddevice = portaudio()
        try:
            self._stream = sounddevice.OutputStream(
                **self._settings, blocksize=self._size, callback=self._fill
            )
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise InputError(f"Cannot play to the device '{self._device.name}': {error.args[0]}.") from None

    def _fill(self, out: Array, count: int, times: Any, status: Any) -> None:
        self._playing = len(self._blocks) >= (1 if self._playing else CUSHION)
        out[:, 0] = self._blocks.popleft() if self._playing else 0

    def play(self, samples: Array) -> None:
        samples = np.concatenate([self._rest, samples.clip(-1, 1)])
        whole, self._rest = np.split(samples, [len(samples) // self._size * self._size])
        self._blocks.extend(whole.reshape(-1, self._size))

    def close(self) -> None:
        if self._stream:
            abandon(self._stream.close)
