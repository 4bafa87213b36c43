"""Carrying on without the dead and copied channels of an array."""

from collections.abc import Sequence

from flowbss.arrays import Audio
from flowbss.errors import warn
from flowbss.screening.channel_survey import ChannelSurvey
from flowbss.screening.diagnosis import going_without
from flowbss.screening.flaws import Flaw


class ChannelScreen:
    """Replaces each dead channel by the first working one, since a stream's channel count cannot change.

    Every method ignores copied channels, and the reference channel then always holds sound.
    """

    def __init__(self, needed: int, rate: int, origin: str, numbers: Sequence[int] = ()) -> None:
        self._needed, self._rate, self._origin, self._numbers = needed, rate, origin, numbers
        self._dead: list[int] = []
        self._flaws: dict[int, Flaw] = {}
        self._named: set[int] = set()

    def without_dead(self, window: Audio) -> Audio:
        """The (channel, sample) window with its dead channels replaced.

        Each window is judged anew, since a microphone may fail mid-recording. If a window is inconclusive,
        the last verdict stands.
        """
        if len(window) > self._needed:
            survey = ChannelSurvey(len(window), self._rate, self._numbers)
            survey.add(window)
            survey.catch_up()
            flaws = self._flaws = survey.flaws()
            dead = [channel for channel, flaw in flaws.items() if flaw.kind == "dead"]
            if len(window) - len(flaws) >= self._needed:
                self._dead = dead if survey.fluctuating or len(dead) >= len(self._dead) else self._dead
                self.warn_of(flaws)
        live = min(set(range(len(window))) - set(self._dead))
        return window[[live if channel in self._dead else channel for channel in range(len(window))]]

    def warn_of(self, flaws: dict[int, Flaw]) -> None:
        """Warn once for each channel, but not of a mix of other channels, which is normal in a studio mix."""
        new = {at: flaw for at, flaw in flaws.items() if flaw.kind != "mix" and at not in self._named}
        if new:
            self._named |= set(new)
            warn(going_without(new, self._origin))
