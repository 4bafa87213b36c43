from flowbss.arrays import Array
from flowbss.engine.formats import Format
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter


class MultiGain(Node):
    """Multiply every channel by a constant."""

    inputs = {"INPUT": Format}
    outputs = {"OUTPUT": Format}

    GAIN: float = parameter(1.0, "The factor; a negative one inverts the polarity.", least=-1e6, most=1e6)

    def process(self, block: Array) -> Array:
        return block * self.GAIN
