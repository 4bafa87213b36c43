from flowbss.arrays import Array, Audio
from flowbss.engine.formats import Format, SpectrumFormat
from flowbss.errors import InputError
from flowbss.screening.channel_survey import ChannelSurvey
from flowbss.screening.diagnosis import FEWEST_SAMPLES, require_channels, require_distinct, require_length

from .windowed import Windowed


class Separator(Windowed):
    """A windowed node that needs channels that differ. A recording without them is refused at its end."""

    def require(self, given: Format, channels: int) -> None:
        """Call this in `negotiate`, with the number of distinct channels that the method needs."""
        require_channels(given.channels, channels, given.origin)
        self._needed, self._mixture = channels, given

    def open(self) -> None:
        super().open()
        self._survey = ChannelSurvey(self._mixture.channels, self._mixture.rate)
        self._surveyed, self._settled = 0, False
        # A constant channel shows only in samples. For a good recording, the first packet is enough.
        self._synthesiser = None
        if isinstance(self._mixture, SpectrumFormat):
            self._synthesiser = self._mixture.transform.synthesiser(self._mixture.channels)

    def process(self, *blocks: Array) -> Array | None:
        if not self._settled:
            audio = self._synthesiser.push(blocks[0]) if self._synthesiser else blocks[0]
            if audio is not None:
                self._look_at(audio)
        return super().process(*blocks)

    def _look_at(self, audio: Audio) -> None:
        if self.duration is not None:
            audio = audio[:, : round(self.duration * self._given.rate) - self._surveyed]
        counted = self._survey.samples
        self._survey.add(audio)
        self._surveyed += audio.shape[1]
        if self._survey.samples > counted:
            flaws = self._survey.flaws()
            self._settled = 0 not in flaws and len(audio) - len(flaws) >= self._needed

    def flush(self) -> Array | None:
        fewest = max(FEWEST_SAMPLES, 2 * self._given.length, 2 * self._needed * self._given.hop)
        require_length((self.duration or 0) * self._given.rate, fewest, self._given.rate, self._given.origin)
        if not self._settled:
            require_distinct(self._survey, self._needed, self._given.origin)
            if first := self._survey.flaws().get(0):
                raise InputError(
                    f"{self._given.origin}: {first.words}, and the sources are given as that channel heard "
                    "them.\nLeave it out with --channels, or put a ChannelCheck after the graph's source."
                )
        return super().flush()
