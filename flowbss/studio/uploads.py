"""Files that are dropped on the page. They stream to disk, and replace nothing."""

import filecmp
import os
import re
import shutil
from collections.abc import AsyncIterable
from pathlib import Path

from anyio.to_thread import run_sync

from flowbss.engine.document import is_file
from flowbss.errors import InputError
from flowbss.io.replacing import draft_beside
from flowbss.studio.folder import KINDS, numbered, within

UPLOADS = Path("uploads")
MOST_BYTES = 8_000_000_000
SPARE_BYTES = 100_000_000  # that an upload leaves free on the disk
LONGEST_STEM = 150  # bytes


class TooLarge(InputError):
    pass


def safe_name(name: str, longest: int = LONGEST_STEM) -> str:
    """Without what any file system, or a command line, would take for more than a name."""
    plain = "".join(each if each.isprintable() and each not in '<>:"/\\|?*' else "_" for each in name)
    return plain.encode()[:longest].decode(errors="ignore").strip(" .-~")


def _require_room(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise TooLarge(
            f"{name} has more than {MOST_BYTES / 1e9:g} GB, which is the limit for an upload. "
            "Move it into the studio's folder, and pick it there."
        )


async def receive(name: str, size: int, chunks: AsyncIterable[bytes]) -> Path:
    """`size` is what the sender has announced. A file that is there already is not kept twice."""
    stem, suffix = os.path.splitext(re.split(r"[/\\]", name)[-1])  # noqa: PTH122
    if suffix.lower() not in KINDS:
        raise InputError(f"{name} is not named like a recording, a video or a graph, so it was not taken.")
    _require_room(name, size)
    if size > shutil.disk_usage(Path()).free - SPARE_BYTES:
        raise TooLarge(f"The disk has no room for {name}.")
    within(UPLOADS).mkdir(exist_ok=True)
    path = UPLOADS / f"{safe_name(stem) or 'upload'}{suffix}"
    draft = draft_beside(path)
    try:
        with draft.open("xb") as file:
            async for chunk in chunks:
                _require_room(name, file.tell() + len(chunk))
                await run_sync(file.write, chunk)
        return await run_sync(_placed, draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _placed(draft: Path, wanted: Path) -> Path:
    names = numbered(wanted, wanted.suffix)
    while True:
        path = next(names)
        try:
            path.open("xb").close()  # takes the name, even from an upload that ends at the same moment
        except FileExistsError:
            if not path.is_symlink() and is_file(path) and filecmp.cmp(draft, path, shallow=False):
                return path
        else:
            return draft.replace(path)
