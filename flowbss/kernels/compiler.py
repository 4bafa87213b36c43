"""The one set of options that every kernel is compiled with."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from flowbss.errors import inform
from flowbss.kernels.cache import checked_cache

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """For what only kernels call. It compiles sooner, and a call from Python would crash."""
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function))


def kernel(function: Function) -> Function:
    """Compile at the first call, without the GIL, and keep the machine code for later runs."""
    compiled = numba.njit(**_OPTIONS)(function)
    try:
        compiled._cache = checked_cache(function)  # where cache=True would put numba's own
    except (RuntimeError, ValueError, OSError):  # neither the package nor the home folder is writable
        _report_missing_cache()
    return cast(Function, compiled)


@intrinsic
def no_unrolling(typing: Any) -> Any:
    """A kernel that calls this compiles in half the time. Loops over lanes seldom run any slower for it."""
    return numba.void(), lambda context, builder, *_: builder.function.attributes.add("optsize")


@cache
def _report_missing_cache() -> None:
    inform(
        "There is nowhere to keep compiled code, so every run starts slowly. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )
