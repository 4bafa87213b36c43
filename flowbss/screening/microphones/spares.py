"""The channels that add nothing to the others: unused inputs, copies and safety tracks."""

from collections.abc import Sequence

from flowbss.arrays import Array, Audio
from flowbss.screening.flaws import Flaw
from flowbss.screening.microphones.gaps import speaks
from flowbss.screening.twins import Twin, find_twins


def spare_channels(
    flaws: dict[int, Flaw], audio: Audio, powers: Array, numbers: Sequence[int]
) -> tuple[dict[int, Flaw], list[Twin]]:
    """From a survey's `flaws`, some excerpts and the levels throughout. Also gives the pairs to mend by."""
    # One who seldom speaks on a call leaves their channel faint and steady for most of the time.
    spare = {
        row: flaw
        for row, flaw in flaws.items()
        if flaw.kind == "copy" or (flaw.kind == "dead" and not speaks(powers[row]))
    }
    twins = find_twins(audio)
    for twin in twins:
        if twin.lost(audio).any():
            number, loud = numbers[twin.safety], numbers[twin.loud]
            words = f"channel {number} is a safety track, which mends channel {loud}"
            spare[twin.safety] = Flaw("copy", words, number, twin.loud)
            if twin.loud in spare and spare[twin.loud].original == twin.safety:
                del spare[twin.loud]
    return spare, [twin for twin in twins if twin.safety in spare]
