"""Carrying on without the dead and copied channels of an array."""

from flowbss.arrays import Audio
from flowbss.errors import warn
from flowbss.screening.channel_survey import ChannelSurvey
from flowbss.screening.diagnosis import going_without
from flowbss.screening.flaws import Flaw


class ChannelScreen:
    """A stream cannot lose a channel, so the first live one stands in for each that is dead.

    Every method leaves a copy out. And whichever channel is the reference, it then holds sound.
    """

    def __init__(self, needed: int, rate: int, origin: str) -> None:
        self._needed, self._rate, self._origin = needed, rate, origin
        self._dead: list[int] = []
        self._named: set[int] = set()

    def without_dead(self, window: Audio) -> Audio:
        """Judges each window afresh, since a battery may run out. One that tells nothing changes nothing."""
        if len(window) > self._needed:
            survey = ChannelSurvey(len(window), self._rate)
            survey.add(window)
            survey.catch_up()
            flaws = survey.flaws()
            dead = [channel for channel, flaw in flaws.items() if flaw.kind == "dead"]
            if len(window) - len(flaws) >= self._needed:
                self._dead = dead if survey.fluctuating or len(dead) >= len(self._dead) else self._dead
                self.warn_of(flaws)
        live = min(set(range(len(window))) - set(self._dead))
        return window[[live if channel in self._dead else channel for channel in range(len(window))]]

    def warn_of(self, flaws: dict[int, Flaw]) -> None:
        """Once for each channel. A mix of others is what the spare channel of a studio mix should be."""
        new = {at: flaw for at, flaw in flaws.items() if flaw.kind != "mix" and at not in self._named}
        if new:
            self._named |= set(new)
            warn(going_without(new, self._origin))
