"""Deciding where each recording's results go, and which are there already."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from flowbss.cluster.corpus import Recording, stamp
from flowbss.cluster.folders import assign_folders, wanted_folder
from flowbss.cluster.ledger import LEDGER, STATE, Ledger
from flowbss.cluster.record import Record
from flowbss.errors import InputError, inform, warn


class Plan(NamedTuple):
    waiting: list[Record]
    finished: list[Record]
    unreadable: list[Record]


def plan(
    recordings: Sequence[Recording],
    inputs: Sequence[Path],
    ledger: Ledger,
    graph_digest: str,
    older_digest: str = "",
) -> Plan:
    """Results with the `older_digest` are of the same command in an earlier version, and are kept too."""
    output = ledger.output
    # A shell pattern may take in the results of the last run.
    results = {output / name for record in ledger.records.values() for name in record.results}
    recordings = [each for each in recordings if each.path not in results]
    _follow_moves(recordings, ledger)

    earlier = {Path(record.input): Path(record.folder) for record in ledger.records.values()}
    given = [path.resolve() for path in inputs if path.is_dir()] + [each.path for each in recordings]
    within = [path.relative_to(output) for path in given if output in path.parents]
    folders = assign_folders(recordings, earlier, [Path(LEDGER), Path(STATE), *within])
    _warn_of_numbers([each for each in recordings if each.path not in earlier], folders, output)

    found = Plan([], [], [])
    for path, _ in recordings:
        record = Record(input=str(path), folder=folders[path].as_posix(), graph_digest=graph_digest)
        try:
            record.input_digest = stamp(path)
        except InputError as error:
            found.unreadable.append(record.failed(error))
            continue
        if (last := ledger.records.get(record.folder)) and _still_holds(last, record, output, older_digest):
            found.finished.append(last)
        else:
            found.waiting.append(record)
    if older := sum(record.graph_digest != graph_digest for record in found.finished):
        inform(f"An earlier flowbss has done {older} of the recordings. Delete their folders to redo them.")
    return found


def _still_holds(last: Record, new: Record, output: Path, older_digest: str) -> bool:
    same_graph = last.graph_digest in (new.graph_digest, older_digest or new.graph_digest)
    if not same_graph or (last.status, last.input_digest) != ("done", new.input_digest):
        return False
    try:
        return sum((output / name).stat().st_size for name in last.results) == last.bytes
    except OSError:
        return False


def _follow_moves(recordings: Sequence[Recording], ledger: Ledger) -> None:
    """A recording that has moved keeps its folder. One that is gone does too, for as long as that exists."""
    gone = [record for record in ledger.records.values() if not os.path.lexists(record.input)]
    known = {record.input for record in ledger.records.values()}
    moved: dict[tuple[str, str], list[Record]] = {}
    for record in gone:
        if os.path.lexists(ledger.output / record.folder):
            moved.setdefault((Path(record.input).name, record.input_digest), []).append(record)
        else:
            ledger.forget(record)
    for path, _ in recordings if moved else []:
        with suppress(InputError):
            if str(path) not in known and (same := moved.get((path.name, stamp(path)))):
                same.pop(0).input = str(path)


def _warn_of_numbers(recordings: Sequence[Recording], folders: dict[Path, Path], output: Path) -> None:
    if numbered := [each.path for each in recordings if folders[each.path] != wanted_folder(each)]:
        others = f" So it is with {len(numbered) - 1} more; see {LEDGER}." if numbered[1:] else ""
        warn(f"{numbered[0]} goes to {output / folders[numbered[0]]}, since its own name is taken.{others}")
