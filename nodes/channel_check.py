from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.limits import MOST_CHANNELS
from flowbss.separation.diagnosis import require_channels
from flowbss.separation.sample_survey import SampleSurvey


class ChannelCheck(Node):
    """Pass samples on, and refuse a recording whose channels are constant, silent or copies of each other.

    Put it before a transform: in spectra, a constant channel passes for a signal.
    """

    inputs = {"INPUT": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    DISTINCT_CHANNELS: int = parameter(2, "How many channels must differ.", least=2, most=MOST_CHANNELS)

    def negotiate(self, given: SampleFormat) -> SampleFormat:
        require_channels(given.channels, self.DISTINCT_CHANNELS, given.origin)
        self._origin, self._survey = given.origin, SampleSurvey(given.channels)
        return given

    def process(self, audio: Audio) -> Audio:
        self._survey.add(audio)
        return audio

    def flush(self) -> None:
        self._survey.require(self.DISTINCT_CHANNELS, 2 * self.DISTINCT_CHANNELS, self._origin)
