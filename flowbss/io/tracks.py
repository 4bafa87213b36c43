"""Sets of single signals, such as references or results, and reading several sets in step."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from flowbss.arrays import Audio
from flowbss.errors import InputError, warn
from flowbss.io.readers import FileReader
from flowbss.limits import require_few_channels

BLOCK = 1 << 16
_RESULT = re.compile(r"source_([0-9]+)\.(?:wav|flac|ogg)", re.IGNORECASE)


class Tracks(NamedTuple):
    """The first channels of a file, with a name for each."""

    reader: FileReader
    names: list[str]


def first_channel(path: Path) -> Tracks:
    return Tracks(FileReader([path]), [str(path)])


def sources_in(paths: Sequence[Path]) -> list[Tracks]:
    """A lone file has a source in each channel. Otherwise each file is one, and a folder holds results."""
    if len(paths) == 1 and not paths[0].is_dir():
        reader, names = first_channel(paths[0])
        require_few_channels(reader.name, reader.channels, "Score a file with fewer.")
        channels = [f"{paths[0]}:{k + 1}" for k in range(reader.channels)]
        return [Tracks(reader, channels if reader.channels > 1 else names)]
    files = [first_channel(file) for path in paths for file in (_results(path) if path.is_dir() else [path])]
    if wide := [file.names[0] for file in files if file.reader.channels > 1]:
        warn(f"{', '.join(wide)}: a file is one source here, so only its first channel is scored.")
    return files


def _results(folder: Path) -> list[Path]:
    try:
        found = sorted(
            (int(match[1]), path) for path in folder.iterdir() if (match := _RESULT.fullmatch(path.name))
        )
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None
    if not found:
        raise InputError(f"{folder} holds no source_1.wav or the like. Name each file, repeating the option.")
    for (number, path), (following, other) in pairwise(found):
        if number == following:
            raise InputError(
                f"{path} and {other} are both source {number}. Name each file, repeating the option."
            )
    return [path for _, path in found]


def in_step(files: Sequence[Tracks]) -> Iterator[Audio]:
    """Blocks of all the tracks together. Lengths are taken from the samples, since a header may be wrong."""
    first = files[0].reader
    for reader, _ in files:
        if reader.rate != first.rate:
            raise InputError(
                f"{first.name} is at {first.rate} Hz and {reader.name} at {reader.rate} Hz. Resample one."
            )
    with ExitStack() as closing:
        for reader, _ in files:
            closing.callback(reader.close)
        lengths = np.zeros(len(files), int)
        while True:
            blocks = [_block(file) for file in files]
            if not any(block.size for block in blocks):
                break
            lengths += [block.shape[1] for block in blocks]
            if lengths.min() == lengths.max():
                yield np.concatenate(blocks)
    for (reader, _), length in zip(files, lengths, strict=True):
        if length != lengths[0]:
            raise InputError(
                f"{first.name} has {lengths[0]} samples and {reader.name} has {length}. "
                "Align them, and cut them to one length."
            )


def _block(file: Tracks) -> Audio:
    """Shorter than BLOCK only at the end."""
    block = np.empty((len(file.names), 0), np.float32)
    while block.shape[1] < BLOCK and (more := file.reader.read(BLOCK - block.shape[1])) is not None:
        block = np.concatenate([block, more[: len(block)]], axis=1)
    return block
