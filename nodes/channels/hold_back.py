from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node


class HoldBack(Node):
    """Pass INPUT on unchanged, but no sooner than UNTIL has come as far.

    A stream that must wait for a slower branch takes less memory as samples than as spectra, so put this
    before its MultiFFT.
    """

    inputs = {"INPUT": SampleFormat, "UNTIL": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    def negotiate(self, given: SampleFormat, _: SampleFormat) -> SampleFormat:
        return given

    def process(self, audio: Audio, _: Audio) -> Audio:
        return audio
