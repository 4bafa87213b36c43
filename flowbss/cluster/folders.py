"""Giving every recording a folder of its own, which lies neither in another's nor around it."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path

from flowbss.cluster.corpus import Recording


def _key(path: Path) -> str:
    """Equal for names that some file system takes for one."""
    return unicodedata.normalize("NFD", path.as_posix()).casefold()


def wanted_folder(recording: Recording) -> Path:
    """Windows drops dots and spaces from the end of a name, and `...wav` must not become `..`."""
    parts = *recording.name.parent.parts, recording.name.stem
    return Path(*(part.rstrip(". ") or "_" for part in parts))


class _Claims:
    def __init__(self, folders: Iterable[Path]) -> None:
        self._owned: set[str] = set()
        self._around: set[str] = set()
        self._numbers: dict[str, count[int]] = {}
        for folder in folders:
            self.add(folder)

    def add(self, folder: Path) -> None:
        self._owned.add(_key(folder))
        self._around.update(map(_key, folder.parents))

    def free(self, folder: Path) -> bool:
        owned = self._owned.intersection(map(_key, (folder, *folder.parents)))
        return not owned and _key(folder) not in self._around

    def nearest(self, wanted: Path) -> Path:
        """With a number on each part that is taken."""
        parent = Path()
        for part in wanted.parts[:-1]:
            names = (f"{part}_{number}" if number > 1 else part for number in count(1))
            parent /= next(name for name in names if _key(parent / name) not in self._owned)
        folder = parent / wanted.name
        numbers = self._numbers.setdefault(_key(folder), count(2))  # a corpus may be all mix.wav
        while not self.free(folder):
            folder = parent / f"{wanted.name}_{next(numbers)}"
        return folder


def assign_folders(
    recordings: Sequence[Recording], earlier: Mapping[Path, Path], reserved: Iterable[Path]
) -> dict[Path, Path]:
    """By the recording's path. Those of `earlier` runs stand. All folders are relative to the output."""
    folders = dict(earlier)
    claims = _Claims([*earlier.values(), *reserved])
    # The deepest go first, so that a.wav gives way to the folder a/ and not all of that to it.
    new = sorted(
        (each for each in recordings if each.path not in earlier), key=lambda each: -len(each.name.parts)
    )
    for recording in new:
        if claims.free(wanted := wanted_folder(recording)):
            folders[recording.path] = wanted
            claims.add(wanted)
    for recording in new:
        if recording.path not in folders:
            folders[recording.path] = claims.nearest(wanted_folder(recording))
            claims.add(folders[recording.path])
    return folders
