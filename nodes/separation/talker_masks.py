from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace

from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import SpectrumFormat, TalkerFormat
from flowbss.engine.length import Seconds
from flowbss.engine.node import Survey
from flowbss.engine.parameters import parameter
from flowbss.layout import pickups
from flowbss.numerics.windows import Windows
from flowbss.screening.diagnosis import require_channels

from ..base.frame_times import grid_of
from ..base.memory import require_matrix_room
from ..base.windowed import Windowed


class TalkerMasks(Survey, Windowed):
    """Mask out each talker from a microphone, guided by their turns, and leave the noise behind.

    This is the cACGMM of guided source separation (Boeddeker et al., 2018). There may be more talkers than
    channels. It first surveys the recording for where each one speaks alone. One who is far louder at one
    microphone than the others are is heard there, and anybody else at the first. A talker is silent outside
    their turns.
    """

    inputs = {"INPUT": SpectrumFormat, "TALKERS": TalkerFormat}
    outputs = {"OUTPUT": SpectrumFormat}
    flowbss_in_background = True

    SEPARATION_TIME_LENGTH: Seconds = parameter(
        30.0, "The window: how often the talkers' places are renewed.", unit="s"
    )
    OWN_MICROPHONES: bool = parameter(True, "If false, everybody is heard at the first microphone.")

    _owners: Mapping[int, int] = {}

    def negotiate(self, given: SpectrumFormat, talkers: TalkerFormat) -> SpectrumFormat:
        require_channels(given.channels, 2, given.origin)
        self._grid, self._talkers = grid_of(given), talkers.channels
        self.plan(given.with_channels(given.channels + talkers.channels), "SEPARATION_TIME_LENGTH", copies=3)
        require_matrix_room(given, talkers.channels)
        self._mixture = given
        heard_at = pickups(self._owners, talkers.channels, given.known_layout)
        return replace(given.with_channels(talkers.channels), heard_at=heard_at)

    def begin_survey(self) -> None:
        from flowbss.separation.conversation.turn_masks import TurnMasks
        from flowbss.talkers.own_microphones import MicrophoneLevels

        self._levels = MicrophoneLevels(self._talkers, self._mixture.channels, self._mixture.frequencies)
        self._masks = TurnMasks(self._grid, self._talkers)
        self._previews = Windows(self._preview, self._size, overlap=1)

    def _preview(self, spectra: Spectra, shares: Array) -> Array:
        self._masks.preview(spectra, shares)
        return shares.copy()

    def survey(self, spectra: Spectra, shares: Array) -> None:
        self._levels.add(spectra, shares)
        if not self._masks.knows_all:
            self._previews.push(spectra, shares)

    def conclude(self) -> None:
        self._previews.flush()
        del self._previews
        self._owners = self._levels.owners() if self.OWN_MICROPHONES else {}
        self._masks.heard_at[list(self._owners)] = list(self._owners.values())

    def solver(self) -> Callable[[Spectra, Array], Spectra]:
        """A copy, since the masks learn as they go, and a graph may need them in several passes."""
        return deepcopy(self._masks).separate
