"""Starting a cluster on this machine, or reaching one that runs."""

import asyncio
import atexit
import gc
import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

import dask
from distributed import Client, LocalCluster, Security, WorkerPlugin
from distributed.comm import connect

from flowbss.errors import FlowbssError, InputError

LOOPBACK = "127.0.0.1"
TO_CONNECT = 10.0  # seconds
LOCAL = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.nanny.pre-spawn-environ": {
        **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], 1),
        "MALLOC_ARENA_MAX": 1,  # before their threads start
    },
}


class _Lean(WorkerPlugin):  # type: ignore[misc]
    def setup(self, worker: Any) -> None:
        worker.http_server.stop()  # dask opens one even without a dashboard
        atexit.register(gc.freeze)  # or exiting takes half a second


@contextmanager
def _quiet() -> Iterator[None]:
    """What dask logs of lost workers and connections, we say in our own words."""
    loggers = {
        logger: logger.level
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado"))
    }
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in loggers.items():
            logger.setLevel(level)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Threads that start meanwhile never get it, nor do their processes: workers are ours to stop."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its first call would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    with _quiet(), dask.config.set(LOCAL), ExitStack() as closing:
        try:
            with _ctrl_c_held_back():
                cluster = LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    host=LOOPBACK,
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
                    memory_limit=0,  # or a worker that passes its share pauses for ever
                    silence_logs=logging.CRITICAL,
                )
                closing.enter_context(cluster)
                client = closing.enter_context(Client(cluster, set_as_default=False))
        except (OSError, RuntimeError) as error:
            raise FlowbssError(f"The workers could not be started: {error.__cause__ or error}") from None
        cluster.loop.add_callback(cluster.scheduler.http_server.stop)
        client.register_plugin(_Lean())
        yield client


async def _greet(address: str) -> None:
    """Client's own timeout leaves out the handshake, so it waits for ever on a port that says nothing."""
    connecting = connect(address, TO_CONNECT, **Security().get_connection_args("client"))
    connection = await asyncio.wait_for(connecting, TO_CONNECT)
    await connection.close()


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    with _quiet():
        try:
            asyncio.run(_greet(address))
            client = Client(address, timeout=TO_CONNECT, set_as_default=False)
        except Exception as error:  # its kind depends on the protocol, and on what answers there
            raise InputError(
                f"No dask scheduler answers at '{address}' ({str(error) or type(error).__name__}). "
                "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
            ) from None
        with client:
            yield client
