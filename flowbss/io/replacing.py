"""Replacing a small file as a whole, so that a failure leaves the old one."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path


def draft_beside(path: Path) -> Path:
    """A hidden name that nothing else has."""
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.part")


def replace_file(path: Path, data: bytes) -> None:
    """The new file keeps the old one's permissions."""
    draft = draft_beside(path)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
