from flowbss.arrays import Audio
from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node


class Residual(Node):
    """Give what the sources leave over: the first channel of the mixture, less their sum."""

    inputs = {"MIXTURE": SampleFormat, "SOURCES": SampleFormat}
    outputs = {"OUTPUT": SampleFormat}

    def negotiate(self, mixture: SampleFormat, sources: SampleFormat) -> SampleFormat:
        self._width = sources.width
        return mixture.with_channels(1)

    def process(self, mixture: Audio, sources: Audio) -> Audio:
        return mixture[:1] - sources[:: self._width].sum(axis=0)
