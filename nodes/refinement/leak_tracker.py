from collections.abc import Callable
from functools import partial

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.errors import InputError

from ..base.band_limited import BandLimited


class LeakTracker(BandLimited):
    """Cancel the crosstalk that fixed filters leave when people sway or walk, with gains that follow them.

    GUIDE is another estimate of the sources, which says when each is quiet. The sum of the sources does not
    change, and a source that speaks alone is left as it is.
    """

    inputs = {"SOURCES": SpectrumFormat, "GUIDE": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}
    flowbss_in_background = True
    improved = 0

    REACH: float = parameter(
        0.4, "A gain is fitted over about this long on either side.", unit="s", least=0.05, most=10
    )
    SEPARATION_TIME_LENGTH: Seconds = parameter(10.0, "The window that is held at once.", unit="s")

    def negotiate(self, sources: SpectrumFormat, guide: SpectrumFormat) -> SpectrumFormat:
        if sources.channels != guide.channels:
            raise InputError(
                f"A LeakTracker takes the same sources twice, but SOURCES has {sources.channels} channels "
                f"and GUIDE has {guide.channels}."
            )
        self.plan(sources, "SEPARATION_TIME_LENGTH", copies=3)
        return sources

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        from flowbss.separation.refinement.leak_tracking import tracked

        given = self._given
        return partial(tracked, frames=self.REACH / given.seconds(1), redundancy=given.length / given.hop)
