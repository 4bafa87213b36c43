"""Where a repair or a separation could not be made, and why."""

from flowbss.arrays import Array

ALL_CLIPPED = "every sample is clipped, so nothing was repaired there"
SOLVER_FAILED = "the solver failed, so nothing was repaired there"
NO_DIRECTIONS = "the sources' directions could not be found, so the outputs share the mixture there"
FEW_DIRECTIONS = "fewer directions were found than sources asked for, so some outputs hold no source there"
NAMED = 3  # places for each cause


class Troubles:
    """Collects the time spans that could not be processed, by cause, for warnings at the recording's end."""

    positions: Array | None = None
    """For each sample of the current window, its position in the recording."""

    def __init__(self) -> None:
        self._places: dict[str, list[list[int]]] = {}

    def add(self, cause: str, start: int, stop: int) -> None:
        """Record a span of samples. Spans that touch are merged."""
        if self.positions is not None:
            start, stop = int(self.positions[start]), int(self.positions[stop - 1]) + 1
        places = self._places.setdefault(cause, [])
        for place in places:
            if start <= place[1] and place[0] <= stop:
                place[:] = min(start, place[0]), max(stop, place[1])
                return
        if len(places) <= NAMED:
            places.append([start, stop])

    def messages(self, rate: int) -> list[str]:
        messages = []
        for cause, places in self._places.items():
            spans = [f"from {start / rate:.3f} to {stop / rate:.3f} s" for start, stop in places[:NAMED]]
            messages.append(f"{' and '.join(spans + ['elsewhere'] * (len(places) > NAMED))}, {cause}")
        return messages
