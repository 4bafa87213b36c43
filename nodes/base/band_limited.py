from typing import ClassVar, cast

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import Framed
from flowbss.engine.parameters import parameter
from flowbss.engine.queue import Queue

from .windowed import Windowed

FEWEST_BINS = 32


class BandLimited(Windowed):
    """The base of nodes that improve an estimate of the sources, and can leave its treble as it is."""

    improved: ClassVar[int] = 1
    """Which of the inputs is that estimate."""

    MAX_FREQUENCY: float | None = parameter(
        None,
        "Above this many hertz the estimate passes unchanged, which saves time; null for none.",
        least=100,
    )

    def open(self) -> None:
        super().open()
        given = cast(Framed, self.input_formats[self.improved])
        frequencies = given.frequencies
        self._bins = max(FEWEST_BINS, int(np.searchsorted(frequencies, self.MAX_FREQUENCY or np.inf)))
        self._treble = Queue(given, aligned=True) if self._bins < len(frequencies) else None

    def process(self, *blocks: Array) -> Array | None:
        if not self._treble:
            return super().process(*blocks)
        self._treble.put(blocks[self.improved][:, self._bins :])
        return self._whole(super().process(*(block[:, : self._bins] for block in blocks)))

    def flush(self) -> Array | None:
        return self._whole(super().flush())

    def _whole(self, band: Spectra | None) -> Spectra | None:
        if band is None or not self._treble:
            return band
        return np.concatenate([band, self._treble.take(band.shape[2])], axis=1) if band.size else None
