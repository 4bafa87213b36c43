"""A camera's time code (SMPTE 12M) as seconds since midnight."""

import re
from collections.abc import Sequence
from fractions import Fraction

DAY = 86_400  # seconds
NTSC = Fraction(1000, 1001)
_FRAME_RATES = (
    *map(Fraction, (24, 25, 30, 48, 50, 60, 100, 120)),
    *(each * NTSC for each in (24, 30, 48, 60, 120)),
)
_CODE = re.compile(r"([0-9]{1,2}):([0-5][0-9]):([0-5][0-9])([:;.,])([0-9]{1,3})")


def frame_rate(estimates: Sequence[float]) -> Fraction | None:
    """The first of these rounded figures that is a standard rate; failing that, the first as a whole one."""
    for estimate in estimates:
        for rate in _FRAME_RATES:
            if abs(estimate - rate) < 0.008:
                return rate
    return next((Fraction(round(each)) for each in estimates if each >= 1), None)


def seconds_of(code: str, rate: Fraction | None) -> Fraction | None:
    """None unless `code` is hh:mm:ss:ff, or hh:mm:ss;ff for drop-frame.

    It counts frames, so at 29.97 a second it runs slow unless it drops numbers. With no `rate`, the most
    usual one that the code allows is taken.
    """
    if not (match := _CODE.fullmatch(code)):
        return None
    minutes, seconds, frame = 60 * int(match[1]) + int(match[2]), int(match[3]), int(match[5])
    drops = match[4] != ":"
    usual = (30 * NTSC, 60 * NTSC) if drops else map(Fraction, (25, 30, 50, 60))
    rate = rate or next((each for each in usual if frame < each), Fraction(120))
    nominal = round(rate)
    frames = (60 * minutes + seconds) * nominal + frame
    if drops and nominal % 30 == 0:
        frames -= nominal // 15 * (minutes - minutes // 10)
        rate = nominal * NTSC
    return frames / rate
