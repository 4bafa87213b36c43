from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import SpectrumFormat, TalkerFormat
from flowbss.engine.length import Seconds
from flowbss.engine.node import Survey
from flowbss.engine.parameters import parameter
from flowbss.errors import InputError
from flowbss.limits import MOST_SOURCES
from flowbss.screening.diagnosis import require_channels, require_length
from flowbss.talkers.band import require_speech_band, speech_band

from ..base.count import Count
from ..base.frame_times import even_frames, grid_of
from ..base.windowed import Windowed

if TYPE_CHECKING:
    from flowbss.talkers.census import People

SHORTEST_RECORDING = 1.0  # seconds


class TalkerCounter(Survey, Windowed):
    """Find the people in a whole recording, and give each one's share of every frame.

    It tells them apart by where their sound comes from, and by their voices, which may link the places of one
    who moves. A share is seldom exactly 0, so put a TurnFinder after it. It is made for frames of 256 ms.
    """

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": TalkerFormat}
    flowbss_in_background = True

    SOURCES: Count = parameter("auto", "How many people there are; auto counts them.")
    PERIOD: Seconds = parameter(15.0, "The noise is learned anew this often.", unit="s")

    _people: "People | None" = None

    def negotiate(self, given: SpectrumFormat) -> TalkerFormat:
        require_channels(given.channels, 2, given.origin)
        self._stft, self._grid, self._frequencies = even_frames(given), grid_of(given), given.frequencies
        require_speech_band(self._frequencies)
        self.plan(given, "PERIOD")
        if self._people is None:
            return TalkerFormat(given.rate, self.SOURCES or 1, given.origin, given.transform)
        count, doubts = self._people.count, self._people.doubts
        return TalkerFormat(given.rate, count, given.origin, given.transform, doubts)

    def begin_survey(self) -> None:
        from flowbss.talkers.census import Census

        given = self._given
        self._census = Census(self._stft, given.rate, int(self.SOURCES) or None, MOST_SOURCES, given.layout)

    def survey(self, spectra: Spectra) -> None:
        self._census.add(spectra)

    def conclude(self) -> None:
        given = self._given
        require_length(
            (self.duration or 0) * given.rate, SHORTEST_RECORDING * given.rate, given.rate, given.origin
        )
        self._people = self._census.conclude()
        del self._census
        if self._people is None:
            raise InputError(
                f"Nobody can be heard in {given.origin}: nothing in it stands out from the steady noise.\n"
                "Check that these are the right channels. For sounds that never pause, use flowbss separate."
            )

    def solver(self) -> Callable[[Spectra], Array]:
        from flowbss.talkers.activity import talker_shares

        assert self._people is not None
        return partial(talker_shares, people=self._people, grid=self._grid)

    def process(self, *blocks: Array) -> Array | None:
        return super().process(speech_band(blocks[0], self._frequencies))
