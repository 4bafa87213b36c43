from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.node import Node
from flowbss.errors import InputError

from ..base.frame_times import grid_of

NOISE_HERTZ = 500.0  # the noise is averaged over this band


class OverlapBlend(Node):
    """Blend two estimates of the talkers: LINEAR where they overlap far above the noise, else WIENER.

    A linear filter cancels another talker without harming the voice, but it lets the noise through. The noise
    is what WIENER leaves of the mixture's first channel.
    """

    inputs = {"MIXTURE": SpectrumFormat, "WIENER": SpectrumFormat, "LINEAR": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}

    def negotiate(
        self, mixture: SpectrumFormat, wiener: SpectrumFormat, linear: SpectrumFormat
    ) -> SpectrumFormat:
        if wiener.channels != linear.channels:
            raise InputError(
                f"An OverlapBlend takes the same talkers twice, but WIENER has {wiener.channels} channels "
                f"and LINEAR has {linear.channels}."
            )
        self._frequencies, self._half_width = mixture.frequencies, grid_of(mixture).bins(NOISE_HERTZ) // 2
        return wiener

    def process(self, mixture: Spectra, wiener: Spectra, linear: Spectra) -> Spectra:
        from flowbss.separation.conversation.overlaps import blended

        return blended(mixture[:1], wiener, linear, self._frequencies, self._half_width)
