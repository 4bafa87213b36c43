from flowbss.engine.formats import Format
from flowbss.errors import InputError
from flowbss.layout import Pickup


def require_pickups(sources: Format, mixture: Format) -> tuple[Pickup, ...]:
    """The microphones at which the sources are heard, which the mixture must have."""
    if any(each.row >= mixture.channels for each in sources.heard_at):
        raise InputError(
            f"The talkers of {sources.origin} are heard at microphones of their own, but a MIXTURE has only "
            f"{mixture.channels} channels. Link them all, or set TalkerMasks.OWN_MICROPHONES to false."
        )
    return sources.heard_at
