from flowbss.engine.formats import SpectrumFormat

from .memory import require_matrix_room
from .windowed import Windowed


class Guided(Windowed):
    """The base of nodes that model each source's spatial covariance, starting from a rough estimate of it.

    They declare SEPARATION_TIME_LENGTH, and call `plan_for` in `negotiate`.
    """

    inputs = {"MIXTURE": SpectrumFormat, "GUIDE": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}
    flowbss_in_background = True

    def plan_for(self, mixture: SpectrumFormat, guide: SpectrumFormat) -> None:
        both = mixture.with_channels(mixture.channels + guide.channels)
        self.plan(both, "SEPARATION_TIME_LENGTH", copies=4)
        require_matrix_room(mixture, guide.channels)
