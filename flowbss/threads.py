"""Sharing work among threads. Callers split it so that the result does not depend on their number."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from flowbss.arrays import Array

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def thread_count() -> int:
    """FLOWBSS_THREADS, else the limit set for other numerical libraries, else every usable core."""
    for name in ("FLOWBSS_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        if stated := stated_count(name):
            return stated
    return usable_cores()


def stated_count(variable: str) -> int:
    """The whole number in an environment variable, or 0 if it holds none."""
    stated = os.environ.get(variable, "")
    return int(stated) if stated.isdecimal() else 0


def usable_cores() -> int:
    """Those that the process may run on, or fewer if a container or a service has a CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_cpu_quotas(CGROUPS, OWN_CGROUPS)])


@cache
def _cpu_quotas(root: Path, membership: Path) -> list[int]:
    """In cores, rounded up, of the process's control groups on Linux and of the groups above them."""
    quotas = []
    with suppress(OSError, ValueError):
        for line in os.fsdecode(membership.read_bytes()).splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers:  # cgroup v2
                files = ["cpu.max"]
            elif "cpu" in controllers.split(","):
                files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
            else:
                continue
            group = Path(name.lstrip("/"))
            for folder in (root / controllers / each for each in (group, *group.parents)):
                with suppress(OSError, ValueError):  # no quota is "max" or -1
                    quota, period = map(int, " ".join((folder / file).read_text() for file in files).split())
                    if quota > 0 and period > 0:
                        quotas.append(math.ceil(quota / period))
    return quotas


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process: threads do not survive a fork."""
    return ThreadPoolExecutor(thread_name_prefix="flowbss")


def share(work: Callable[[int, int], object], count: int) -> None:
    """Call `work(first, last)` on runs that together cover `range(count)`, one run for each thread."""
    threads = max(1, min(thread_count(), count))
    runs = [(count * part // threads, count * (part + 1) // threads) for part in range(threads)]
    jobs = [_pool(os.getpid()).submit(work, *run) for run in runs[1:]]
    work(*runs[0])
    for job, run in zip(jobs, runs[1:], strict=True):
        if job.cancel():  # its thread has not woken yet
            work(*run)
        else:
            job.result()


class Crew:
    """Threads that repeat one short job on the same arrays, and stay awake between the rounds.

    Waking a thread can take as long as an iteration does, on a virtual machine above all.
    `job(tickets, leads)` is a kernel that takes its parts with `flowbss.kernels.tickets.next_part`.
    """

    def __init__(self, job: Callable[[Array, bool], None], parts: int) -> None:
        self._job = job
        self._tickets = np.array([parts, parts, parts], np.int64)
        self._helpers: list[Future[None]] = []
        self._wanted = min(thread_count(), parts) - 1

    def round(self) -> None:
        """Returns when every part is done, whether or not a helper came in time to do any."""
        self._helpers = [helper for helper in self._helpers if not helper.done()]
        while len(self._helpers) < self._wanted:
            self._helpers.append(_pool(os.getpid()).submit(self._job, self._tickets, False))
        self._job(self._tickets, True)
