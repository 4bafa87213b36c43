from collections.abc import Callable
from dataclasses import replace
from functools import partial

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter
from flowbss.layout import rows_of
from flowbss.screening.diagnosis import require_channels

from ..base.guided import Guided
from ..base.pickups import require_pickups


class _Beamformer(Guided):
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        10.0, "The window: how often the beams are steered anew.", unit="s"
    )

    def negotiate(self, mixture: SpectrumFormat, guide: SpectrumFormat) -> SpectrumFormat:
        require_channels(mixture.channels, 2, mixture.origin)
        self.plan_for(mixture, guide)
        self._heard_at = rows_of(require_pickups(guide, mixture))
        return replace(mixture.with_channels(guide.channels), heard_at=guide.heard_at)


class MVDR(_Beamformer):
    """Steer a minimum variance distortionless response beamformer at each source.

    GUIDE is a microphone under each source's mask, as TalkerMasks gives it. The masks give the spatial
    covariances, so no microphone positions are needed. A source comes out as that microphone heard it.
    """

    NOISE_REDUCTION: float = parameter(
        0, "0 is distortionless, and 1 a Wiener filter. More leaves less noise.", least=0, most=100
    )

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        from flowbss.enhancement.beamformers import beamformed, mvdr

        return partial(
            beamformed, design=partial(mvdr, noise_reduction=self.NOISE_REDUCTION), heard_at=self._heard_at
        )


class GEV(_Beamformer):
    """Steer a generalised eigenvalue (maximum SNR) beamformer at each source.

    GUIDE is as for MVDR. Blind analytic normalisation keeps the source's timbre.
    """

    def solver(self) -> Callable[[Spectra, Spectra], Spectra]:
        from flowbss.enhancement.beamformers import beamformed, gev

        return partial(beamformed, design=gev, heard_at=self._heard_at)
