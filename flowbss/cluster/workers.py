"""How many workers to start on this machine."""

from distributed.system import memory_limit

from flowbss.available_memory import memory_allowance
from flowbss.errors import inform, warn
from flowbss.threads import stated_count, usable_cores

WORKER_BYTES = 10**9
"""The default graph peaks near 730 MB on stereo at 48 kHz. The rest is for the batch's own process."""


def worker_count(jobs: int | None, recordings: int) -> int:
    """`jobs` if it is given, else as many as the cores and the memory allow. No worker is left idle.

    OMP_NUM_THREADS and NUMBA_NUM_THREADS have no say: they limit the threads of each process, and job
    schedulers set them to 1 so that several processes can share a machine.
    """
    memory = _memory()
    fitting = max(1, memory // WORKER_BYTES)
    room = f"{memory / 1e9:.1f} GB of memory is enough for {fitting}, at {WORKER_BYTES / 1e9:g} GB each"
    if jobs is not None:
        if (count := min(jobs, recordings)) > fitting:
            warn(f"{count} workers will start, but {room}. If workers die, lower --jobs.")
        return count
    wanted = min(usable_cores(), recordings)
    stated = stated_count("FLOWBSS_THREADS") or wanted
    if (count := min(wanted, stated, fitting)) < wanted:
        reason = f"FLOWBSS_THREADS is {stated}" if count == stated else room
        inform(f"Starting {count} of {wanted} possible workers: {reason}. --jobs sets another number.")
    return count


def _memory() -> int:
    """dask knows every system and leaves out swap, but misses the limit of a job within a machine."""
    allowance = memory_allowance()
    return int(min(memory_limit(), allowance.limit)) if allowance else memory_limit()
