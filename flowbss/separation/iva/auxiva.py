"""Independent vector analysis by auxiliary functions (Ono, 2011)."""

from collections.abc import Iterator

from flowbss.separation.demixing.demixer import Demixer
from flowbss.separation.demixing.settings import Settings
from flowbss.separation.demixing.source_models import MODELS


def auxiva(demixer: Demixer, settings: Settings) -> Iterator[float]:
    """Each iteration minimises a bound that touches the cost, so the cost never rises."""
    model = MODELS[settings.model]
    while True:
        demixer.update(model.weights(demixer.frame_powers()))
        yield model.cost(demixer)
