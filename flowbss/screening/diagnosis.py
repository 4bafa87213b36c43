"""Telling when a recording holds nothing to separate by, and why."""

from collections.abc import Iterable

from flowbss.errors import InputError
from flowbss.screening.channel_survey import ChannelSurvey
from flowbss.screening.flaws import Flaw

FEWEST_SAMPLES = 64  # chance would decide what was learned from fewer
MOST_NAMED = 8


def require_channels(channels: int, sources: int, origin: str) -> None:
    if channels == 1:
        raise InputError(
            f"{origin} has one channel, so there is no spatial difference to separate by.\n"
            "Record with two microphones or more; if each has its own file, give them all. "
            "For music, try --graph nmf_drums."
        )
    if channels < sources:
        raise InputError(
            f"{origin} has {channels} channels, and this method needs one for each of {sources} sources.\n"
            f"Ask for {channels} sources, use more microphones, or use the default graph."
        )


def channels_needed(channels: int, sources: int) -> int:
    """How many must differ: one for each source, or two if there are fewer than that."""
    return sources if channels >= sources else min(2, channels)


def require_length(samples: float, fewest: float, rate: int, origin: str) -> None:
    if samples < fewest:
        raise InputError(
            f"{origin} lasts {samples / rate:.3g} s, which is too short to learn from.\n"
            "Use a longer recording; separation needs a few seconds."
        )


def require_distinct(survey: ChannelSurvey, needed: int, origin: str) -> None:
    """Raise InputError unless the recording had `needed` channels that were neither dead nor copies."""
    survey.catch_up()
    if survey.silent:
        raise InputError(f"{origin} holds only silence.")
    flaws = survey.flaws()
    if (distinct := survey.channels - len(flaws)) >= needed:
        return
    advice = (
        f"Ask for {distinct} sources, or take only the good channels with --channels: the default graph "
        "then uses its route for more talkers than microphones."
        if distinct > 1
        else "Record with two working microphones or more. For music, try --graph nmf_drums."
    )
    raise InputError(f"{too_alike(flaws, origin)}\n{advice}")


def too_alike(flaws: dict[int, Flaw], origin: str) -> str:
    return f"{origin}: {in_words(flaws.values())}, so there is too little spatial difference to separate by."


def going_without(flaws: dict[int, Flaw], origin: str) -> str:
    numbers = ", ".join(str(flaw.number) for flaw in flaws.values())
    guessed = " --channels overrides this." * any(flaw.kind == "foreign" for flaw in flaws.values())
    plural = "s" * (len(flaws) > 1)
    return f"{origin}: {in_words(flaws.values())}. Going on without channel{plural} {numbers}.{guessed}"


def in_words(flaws: Iterable[Flaw]) -> str:
    words = [flaw.words for flaw in flaws]
    if len(words) > MOST_NAMED + 1:
        words[MOST_NAMED:] = [f"{len(words) - MOST_NAMED} more channels add nothing"]
    return ", and ".join(words)
