"""A batch from start to end."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from flowbss.cluster.corpus import find_recordings
from flowbss.cluster.ledger import Ledger, open_ledger
from flowbss.cluster.plan import plan
from flowbss.cluster.recipe import Recipe
from flowbss.cluster.record import Record


@dataclass
class Tally:
    """Files, and their seconds of sound, by outcome: done, skipped or failed."""

    total: int = 0
    files: Counter[str] = field(default_factory=Counter)
    seconds: dict[str, float] = field(default_factory=dict)
    warned: int = 0

    def add(self, outcome: str, record: Record) -> None:
        self.files[outcome] += 1
        self.seconds[outcome] = self.seconds.get(outcome, 0) + record.duration
        self.warned += bool(record.warnings)


class Batch:
    """`workers` is how many to start here, None for as many as fit, or the address of a scheduler."""

    def __init__(
        self, inputs: Sequence[Path], output: Path, recipe: Recipe, workers: int | str | None
    ) -> None:
        self._inputs, self._output, self._recipe = inputs, output.resolve(), recipe
        self._workers = workers
        self.tally = Tally()
        """Up to date however the run ends."""

    def run(self, tell: Callable[[Record | None], None]) -> None:
        """`tell` is called once the tally has its total, and then with each recording that ends."""
        recordings = find_recordings(self._inputs, self._output)
        with open_ledger(self._output) as ledger:

            def ended(record: Record) -> None:
                ledger.add(record)
                self.tally.add(record.status, record)
                tell(record)

            planned = plan(
                recordings, self._inputs, ledger, self._recipe.digest(), self._recipe.digest_in_0_1()
            )
            self.tally.total = sum(map(len, planned))
            for record in planned.finished:
                self.tally.add("skipped", record)
            tell(None)
            for record in planned.unreadable:
                ended(record)
            if planned.waiting:
                self._work(planned.waiting, ledger, ended)

    def _work(self, records: list[Record], ledger: Ledger, ended: Callable[[Record], None]) -> None:
        from flowbss.cluster.clients import local_client, remote_client
        from flowbss.cluster.dispatch import Dispatcher
        from flowbss.cluster.workers import worker_count

        def sending(record: Record) -> None:
            if record.folder in ledger.records:  # from now on, its files may not be the ones recorded
                ledger.add(record)

        if isinstance(self._workers, str):
            cluster = remote_client(self._workers)
        else:
            cluster = local_client(worker_count(self._workers, len(records)))
        with cluster as client:
            dispatcher = Dispatcher(client, self._recipe, self._output, sending)
            with closing(dispatcher.outcomes(records)) as outcomes:
                for record in outcomes:
                    ended(record)
