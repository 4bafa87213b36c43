from collections.abc import Callable
from functools import partial

from flowbss.arrays import Spectra
from flowbss.engine.formats import SpectrumFormat
from flowbss.engine.length import Seconds
from flowbss.engine.parameters import parameter

from ..base.frame_times import even_frames
from ..base.windowed import Windowed


class WPE(Windowed):
    """Take the late reverberation out of every channel, by weighted prediction error.

    The filter is linear and keeps the differences between the channels, so a separation can follow it. It is
    made for frames of 32 to 64 ms that advance by a quarter.
    """

    inputs = {"INPUT": SpectrumFormat}
    outputs = {"OUTPUT": SpectrumFormat}
    flowbss_in_background = True

    TAPS: int = parameter(
        10, "Frames that predict the echo. A short recording gets fewer.", unit="frames", least=1, most=64
    )
    DELAY: int = parameter(3, "Echoes that come sooner than this stay.", unit="frames", least=1, most=64)
    ITERATIONS: int = parameter(3, "How often the dry sound's power is estimated anew.", least=1, most=100)
    SEPARATION_TIME_LENGTH: Seconds = parameter(
        30.0, "The window: how often the filters are renewed.", unit="s"
    )

    def negotiate(self, given: SpectrumFormat) -> SpectrumFormat:
        even_frames(given)
        self.plan(given, "SEPARATION_TIME_LENGTH", copies=5)
        return given

    def solver(self) -> Callable[[Spectra], Spectra]:
        from flowbss.enhancement.wpe import dereverberated

        return partial(dereverberated, taps=self.TAPS, delay=self.DELAY, iterations=self.ITERATIONS)
