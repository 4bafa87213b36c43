from flowbss.arrays import Array, Spectra
from flowbss.engine.formats import ComponentFormat, SpectrumFormat
from flowbss.engine.node import Node
from flowbss.errors import InputError
from flowbss.limits import MOST_CHANNELS
from flowbss.separation.music.bands import Bands
from flowbss.separation.music.soft_masks import soft_masked

from ..base.memory import require_packet_room


class SoftMask(Node):
    """Share spectra among components, in proportion to their levels, so that the results sum to the input.

    Each component becomes a source with all of the input's channels.
    """

    inputs = {"INPUT": SpectrumFormat, "COMPONENTS": ComponentFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    def negotiate(self, given: SpectrumFormat, components: ComponentFormat) -> SpectrumFormat:
        if (channels := components.channels * given.channels) > MOST_CHANNELS:
            raise InputError(
                f"{components.channels} sources, each with the {given.channels} channels of {given.origin}, "
                f"are more than the {MOST_CHANNELS} channels that flowbss takes.\nUse fewer of either."
            )
        self._bands = Bands(given.frequencies, components.bands)
        made = given.with_channels(channels, width=given.channels)
        require_packet_room(made, "Use frames that overlap less, ask for fewer sources")
        return made

    def process(self, mixture: Spectra, components: Array) -> Spectra:
        return soft_masked(mixture, components, self._bands)
