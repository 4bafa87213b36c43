"""How much memory this process may have, by its own limits, its container's and the machine's."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")


class Allowance(NamedTuple):
    name: str
    """For messages."""
    limit: float
    used: int
    """The bytes of the limit that this process has taken already."""
    virtual: bool = False
    """Whether address space counts even where nothing is stored in it."""

    @property
    def left(self) -> float:
        return self.limit - self.used


def memory_allowance() -> Allowance | None:
    """The limit that leaves least. Swap counts as memory, and what other processes use is not taken off.

    None except on Linux: macOS and Windows add swap as it is needed.
    """
    return min(_allowances(), key=lambda each: each.left, default=None)


def _allowances() -> Iterator[Allowance]:
    if sys.platform != "linux":
        return
    import resource

    process, machine = _sizes(PROC / "self/status"), _sizes(PROC / "meminfo")
    for name, kind, field in (
        ("the limit on address space (ulimit -v)", resource.RLIMIT_AS, "VmSize"),
        ("the limit on data (ulimit -d)", resource.RLIMIT_DATA, "VmData"),
    ):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield Allowance(name, limit, process.get(field, 0), virtual=kind == resource.RLIMIT_AS)
    used, swap = process.get("RssAnon", 0), machine.get("SwapTotal", 0)
    if "MemTotal" in machine:
        yield Allowance("this machine", machine["MemTotal"] + swap, used)
    if (most := _cgroup_limit(swap)) < float("inf"):
        yield Allowance("the container or job (its cgroup)", most, used)


def _cgroup_limit(swap: int) -> float:
    """Memory and swap together, by the files of version 2 and of version 1."""
    memory = min(_least("", "memory.max"), _least("memory", "memory.limit_in_bytes"))
    together = _least("memory", "memory.memsw.limit_in_bytes")
    return min(together, memory + min(swap, _least("", "memory.swap.max")))


def _least(controller: str, file: str) -> float:
    """Over the process's group and those above it. In a container, the top folder is its own group."""
    limits = [float("inf")]
    for line in _lines(PROC / "self/cgroup"):
        _, controllers, path = line.split(":", 2)
        if controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            for folder in (group, *group.parents):
                limits += map(int, filter(str.isdecimal, _lines(CGROUPS / controller / folder / file)))
    return min(limits)


def _sizes(path: Path) -> dict[str, int]:
    """In bytes, from lines such as `VmSize:  1024 kB`."""
    rows = (line.split() for line in _lines(path) if line.endswith(" kB"))
    return {row[0].rstrip(":"): 1024 * int(row[1]) for row in rows if row[1].isdecimal()}


def _lines(path: Path) -> list[str]:
    with suppress(OSError):
        return path.read_text(errors="replace").splitlines()
    return []
