import math
from collections.abc import Callable

import numpy as np

from flowbss.arrays import Array
from flowbss.engine.formats import ComponentFormat, SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.limits import MOST_CHANNELS
from flowbss.screening.sound_survey import SoundSurvey
from flowbss.separation.music.bands import Bands, band_starts

from ..base.memory import require_window_room
from ..base.windowed import FEWEST_ITEMS, Windowed


class NMF(Windowed):
    """Model a spectrogram as components, each a fixed spectrum with a gain that varies in time.

    This is non-negative matrix factorisation, of all channels together. Each window starts from the last
    one's spectra, so that a component keeps its output. SoftMask turns components into sound.
    """

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": ComponentFormat}

    COMPONENTS: int = parameter(20, "How many to find.", least=1, most=MOST_CHANNELS)
    BETA: int = parameter(
        1, "The divergence: 2 is Euclidean, 1 Kullback-Leibler, 0 Itakura-Saito.", least=0, most=2
    )
    BROADBAND_SHARE: float | None = parameter(
        0.35,
        "The share of components with smooth spectra; the rest change slowly. Null leaves all free.",
        least=0,
        most=1,
    )
    MAX_ITERATION: int = parameter(100, "The iterations for one window.", least=1, most=100_000)
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        10.0, "The window: how often the spectra are renewed.", unit="s"
    )
    SEED: int = parameter(0, "For the random start.", least=0)

    def negotiate(self, given: SpectrumFormat) -> ComponentFormat:
        starts = band_starts(given.frequencies)
        components = ComponentFormat(given.rate, self.COMPONENTS, given.origin, given.transform, starts)
        self.plan(given, "SEPARATION_TIME_LENGTH")
        require_window_room(components, self._size, "SEPARATION_TIME_LENGTH")
        self._bands, self._survey = Bands(given.frequencies, starts), SoundSurvey(len(starts))
        return components

    def solver(self) -> Callable[[Array], Array]:
        from flowbss.separation.music.components import NMFSettings, WindowedNMF

        settings = NMFSettings(
            self.COMPONENTS, self.BROADBAND_SHARE, self.BETA, self.MAX_ITERATION, self.SEED
        )
        return WindowedNMF(settings, self._bands, self._given.seconds(1)).decompose

    def warm_up(self) -> None:
        self.solver()(np.ones((len(self._bands.widths), FEWEST_ITEMS)))

    def process(self, *blocks: Array) -> Array | None:
        levels = self._bands.levels(blocks[0])
        self._survey.add(levels)
        return super().process(levels)

    def flush(self) -> Array | None:
        self._survey.require(2 * math.ceil(self._given.length / self._given.hop), self._given.origin)
        return super().flush()
