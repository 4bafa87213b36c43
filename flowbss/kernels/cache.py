"""Keeping compiled kernels between runs, such that nothing in the cache can fail a run or change a result.

numba's own cache raises on a damaged file or a full disk. It numbers its files without a lock, so that of two
processes one can file its code under the other's signature. And it does not notice when a kernel changes that
another has compiled into itself.
"""

import hashlib
import inspect
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from flowbss.errors import COMPILING

_IMPORT = re.compile(rb"^from flowbss\.kernels(?:\.| import )(\w+)", re.MULTILINE)


def checked_cache(function: Callable[..., Any]) -> Any:
    """Raises RuntimeError if there is no folder to keep it in."""
    plain = FunctionCache(function)
    plain._cache_file = _Entries(plain._cache_file, _fingerprint(Path(inspect.getfile(function))))
    plain.save_overload = _if_possible(plain.save_overload)
    return plain


@cache
def _fingerprint(source: Path) -> bytes:
    """A hash of a source file and of all the kernel files that it imports."""
    text = source.read_bytes()
    imported = (Path(__file__).with_name(f"{name.decode()}.py") for name in _IMPORT.findall(text))
    return hashlib.sha256(text + b"".join(map(_fingerprint, imported))).digest()


@cache
def _tell_of_compiling() -> None:
    COMPILING.info("Compiling the inner loops for this processor. That takes some seconds, but only once.")


def _if_possible(save: Callable[..., None]) -> Callable[..., None]:
    def attempt(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    return attempt


class _Entries:
    """Each entry says what it was compiled from and for, and has a checksum. Any doubt is a miss."""

    def __init__(self, files: Any, fingerprint: bytes) -> None:
        self._files, self._fingerprint = files, fingerprint
        self.flush = files.flush

    def load(self, key: object) -> Any:
        with suppress(Exception):  # a damaged pickle can raise anything
            checksum, entry = self._files.load(key)
            if hashlib.sha256(entry).digest() == checksum:
                label, code = pickle.loads(entry)
                if label == (key, self._fingerprint):
                    return code
        _tell_of_compiling()
        return None

    def save(self, key: object, code: object) -> None:
        entry = dumps(((key, self._fingerprint), code))
        checked = hashlib.sha256(entry).digest(), entry
        try:
            self._files.save(key, checked)
        except Exception:  # the index may be damaged, so start it afresh
            self._files.flush()
            self._files.save(key, checked)
