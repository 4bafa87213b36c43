"""Feeding recordings to a cluster, a few at a time, whatever becomes of its workers."""

import secrets
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from distributed import Client, Future, KilledWorker

from flowbss.cluster.recipe import Recipe
from flowbss.cluster.record import Record
from flowbss.cluster.task import attempt
from flowbss.errors import FlowbssError, inform

AHEAD = 2  # tasks for each thread, so that none waits for its next
LOOK_EVERY = 1.0  # seconds
TO_ANSWER = TO_FIND_WORKERS = 30.0  # seconds
LOST = "The connection to the scheduler was lost. Run the same command again to go on."


class Dispatcher:
    def __init__(
        self, client: Client, recipe: Recipe, output: Path, sending: Callable[[Record], None]
    ) -> None:
        self._client, self._recipe, self._output, self._sending = client, recipe, output, sending
        self._threads, self._looked, self._staffed = 0, -LOOK_EVERY, time.monotonic()
        self._said_so = False

    def outcomes(self, records: Sequence[Record]) -> Generator[Record, None, None]:
        """Each as done or failed. One whose worker died runs again after the others, and then once alone."""
        for most in (len(records), len(records), 1):
            again = []
            for record in self._round(deque(records), most):
                if record.status == "unfinished":
                    again.append(record)
                else:
                    yield record
            records = again
        for record in records:
            yield record.failed("Its worker died three times. It may have run out of memory.")

    def _round(self, waiting: deque[Record], most: int) -> Iterator[Record]:
        sent: dict[Future, Record] = {}
        ended: SimpleQueue[Future] = SimpleQueue()
        try:
            while waiting or sent:
                self._count_threads()
                # Even with no workers a task is sent, since a cluster may start them on demand.
                while waiting and len(sent) < min(most, max(1, AHEAD * self._threads)):
                    self._sending(record := waiting.popleft())
                    sent[future := self._submit(record)] = record
                    future.add_done_callback(ended.put)
                try:
                    future = ended.get(timeout=LOOK_EVERY)
                except Empty:
                    continue
                yield self._outcome(future, sent.pop(future))
                future.release()
        finally:
            for future in sent:
                with suppress(Exception):
                    future.release()

    def _submit(self, record: Record) -> Future:
        key = f"flowbss-{secrets.token_hex(16)}"
        try:
            return self._client.submit(attempt, self._recipe, record, self._output, key, key=key)
        except Exception:
            if self._client.status == "running":
                raise
            raise FlowbssError(LOST) from None

    def _outcome(self, future: Future, record: Record) -> Record:
        try:
            return future.result(timeout=TO_ANSWER)
        except (KilledWorker, TimeoutError):
            return record
        except FlowbssError:
            raise
        except (CancelledError, OSError):
            raise FlowbssError(LOST) from None
        except Exception as error:
            raise FlowbssError(
                f"The cluster cannot run flowbss: {error.__cause__ or error!r}\n"
                "Install the same flowbss, with the cluster extra, for the scheduler and for every worker."
            ) from None

    def _count_threads(self) -> None:
        if time.monotonic() - self._looked < LOOK_EVERY:
            return
        try:
            self._threads = sum(self._client.nthreads(callback_timeout=TO_ANSWER).values())
        except Exception:
            raise FlowbssError(LOST) from None
        self._looked = time.monotonic()
        if self._threads:
            self._staffed = self._looked
        elif self._looked - self._staffed > TO_FIND_WORKERS:
            raise FlowbssError(
                f"The scheduler has had no workers for {TO_FIND_WORKERS:g} s. Start some with "
                f"`dask worker {self._client.scheduler.address}`, and run the same command again."
            )
        elif self._looked - self._staffed > TO_FIND_WORKERS / 6 and not self._said_so:
            self._said_so = True
            inform("Waiting for workers.")
