"""Refusing what needs an extra that is not installed."""

import shlex
import sys
from importlib.util import find_spec

from flowbss.errors import InputError

PACKAGES = {
    "report": ["matplotlib"],
    "cluster": ["distributed"],
    "studio": ["fastapi", "uvicorn", "websockets", "matplotlib"],
}


def require_extra(extra: str, user: str) -> None:
    if not all(map(find_spec, PACKAGES[extra])):
        raise InputError(
            f"{user} needs the extra flowbss[{extra}]. "
            f"Install it with `{shlex.quote(sys.executable)} -m pip install {' '.join(PACKAGES[extra])}`."
        )
