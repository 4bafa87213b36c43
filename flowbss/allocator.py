"""Tuning glibc's allocator for windows of sound. The command and a batch's workers ask for it."""

import ctypes
import sys

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8  # as in malloc.h


def reuse_freed_memory() -> None:
    """Memory that goes back to the system must be faulted in again for the next window. That costs a tenth
    of a run, and nearly half with the settings that dask gives its workers."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_MMAP_THRESHOLD, 32 << 20)
        mallopt(M_TRIM_THRESHOLD, 256 << 20)
        mallopt(M_ARENA_MAX, 1)  # so that one thread can take what another has freed
