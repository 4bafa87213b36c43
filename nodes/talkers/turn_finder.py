from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import SpectrumFormat, TalkerFormat
from flowbss.engine.node import Survey
from flowbss.engine.parameters import parameter
from flowbss.separation.conversation.presence import crowded

from ..base.frame_times import grid_of

if TYPE_CHECKING:
    from flowbss.talkers.diarisation import Diarisation


class TurnFinder(Survey):
    """Turn the talkers' shares of the frames into their turns, judged over the whole recording.

    A talker keeps their share within their turns, and is 0 outside them. They come out in the order in which
    they first speak. Where only one microphone runs, it tells them apart by their voices in INPUT.
    """

    inputs = {"INPUT": SpectrumFormat, "SHARES": TalkerFormat}
    outputs = {"OUTPUT": TalkerFormat}
    survey_only = frozenset({"SHARES"})

    PAUSE: float = parameter(1.25, "A shorter pause does not end a turn.", unit="s", least=0, most=60)

    _found: "Diarisation | None" = None

    def negotiate(self, given: SpectrumFormat, shares: TalkerFormat) -> TalkerFormat:
        self._grid, self._shares = grid_of(given), shares
        self._frequencies, self._gaps = given.frequencies, bool(given.known_layout.gaps)
        if self._found is None:
            return shares
        turns = self._found.talkers > 0
        return replace(shares, doubts=self._found.doubts, crowded=crowded(turns, self._grid.seconds))

    def begin_survey(self) -> None:
        self._blocks: list[Array] = []

    def survey(self, spectra: Spectra, shares: Array) -> None:
        from flowbss.talkers.one_microphone import voice_frames

        self._blocks.append(
            np.vstack([shares, *(voice_frames(spectra, self._frequencies) if self._gaps else [])])
        )

    def conclude(self) -> None:
        from flowbss.talkers.diarisation import diarise
        from flowbss.talkers.one_microphone import told_by_voice

        shares, voices = np.split(np.hstack(self._blocks), [self._shares.channels])
        if self._gaps:
            shares = told_by_voice(shares, voices, self._grid)
        self._found = diarise(shares, self._shares.doubts, self._grid, self.PAUSE)
        del self._blocks

    def open(self) -> None:
        self._position = 0

    def process(self, spectra: Spectra) -> Array:
        assert self._found is not None
        start, self._position = self._position, self._position + spectra.shape[-1]
        return self._found.talkers[:, start : self._position].copy()
