import errno
import fcntl
import json
import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote_to_bytes

import numpy as np
import pytest
from pydantic_core import from_json

from flowbss import FlowbssError, FlowbssWarning, InputError
from flowbss.cluster.corpus import Recording, stamp
from flowbss.cluster.ledger import STATE, open_ledger
from flowbss.cluster.plan import plan
from flowbss.cluster.recipe import checked_recipe
from flowbss.cluster.record import Record

VERSION_0_1 = Path(__file__).with_name("results_0.1.jsonl")


@pytest.fixture
def output(tmp_path):
    """Of an earlier batch, with one recording."""
    with open_ledger(tmp_path / "out") as ledger:
        ledger.add(record("a"))
    return tmp_path / "out"


def record(name, **fields):
    return Record(input=f"/corpus/{name}.wav", folder=name, **fields)


def lines(output):
    """As a strict JSON reader sees them."""
    return [from_json(line) for line in (output / "results.jsonl").read_bytes().splitlines()]


def append(output, text):
    with (output / "results.jsonl").open("a") as file:
        file.write(text)


def annotate(output, **keys):
    (output / "results.jsonl").write_text("".join(json.dumps(line | keys) + "\n" for line in lines(output)))


def test_a_file_of_version_0_1_is_read_whole_and_loses_nothing_when_rewritten(tmp_path):
    shutil.copy(VERSION_0_1, tmp_path / "results.jsonl")
    stored = [json.loads(line) for line in VERSION_0_1.read_text().splitlines()]
    for _ in range(2):
        with open_ledger(tmp_path) as ledger:
            found = [dict(each) for each in ledger.records.values()]
        assert found == stored
        assert len(lines(tmp_path)) == 5
        stored[0]["warnings"] = [r"/corpus/caf\xe9.wav is cut short."]


def test_unknown_keys_outlast_a_rerun_that_redoes_the_recording(output):
    added = {"speaker": "Ann", "_tags": [1, {"x": None}], "failed": False}
    annotate(output, **added)
    with open_ledger(output) as ledger:
        ledger.add(record("a", status="done"))
        ledger.add(record("b"))
    assert lines(output) == [dict(record("a", status="done")) | added, dict(record("b"))]


def test_unknown_keys_outlast_a_run_that_was_killed(output):
    annotate(output, speaker="Ann")
    append(output, json.dumps(dict(record("a", status="done"))) + "\n")
    with open_ledger(output):
        pass
    assert lines(output) == [dict(record("a", status="done")) | {"speaker": "Ann"}]


def test_keys_that_are_added_during_a_run_are_kept(output):
    with open_ledger(output) as ledger:
        annotate(output, speaker="Ann")
        ledger.add(record("b"))
    assert [line.get("speaker") for line in lines(output)] == ["Ann", None]


@pytest.mark.parametrize("keys", [{}, {"speaker": "Ann"}])
def test_the_line_of_a_removed_recording_goes_unless_it_has_unknown_keys(output, keys):
    annotate(output, **keys)
    with open_ledger(output) as ledger:
        waiting = plan([Recording(VERSION_0_1, Path("b.wav"))], [], ledger, "").waiting
    assert len(waiting) == 1 and lines(output) == ([dict(record("a")) | keys] if keys else [])


@pytest.mark.parametrize(
    "line",
    [
        '{"input": "x.wav", "folder": "x", "score": 3}\n',
        '{"input": "x.wav", "folder": "a", "status": "done"}\n',
        '{"input": "x.wav", "folder": "x"}',
        '{"accuracy": 0.9}',
        "a note to myself",
        "[1, 2]\n",
    ],
)
def test_a_strangers_line_is_refused_and_left(output, line):
    append(output, line)
    before = (output / "results.jsonl").read_bytes()
    with pytest.raises(InputError, match=r"results\.jsonl:2 was not written by"), open_ledger(output):
        pass
    assert (output / "results.jsonl").read_bytes() == before


def test_a_strangers_line_that_comes_during_a_run_is_left(output):
    with pytest.warns(FlowbssWarning, match="was not written by"), open_ledger(output) as ledger:
        append(output, '{"accuracy": 0.9}\n')
        ledger.add(record("b"))
    assert lines(output) == [dict(record("a")), {"accuracy": 0.9}, dict(record("b"))]


@pytest.mark.parametrize("end", ['{"inp', '{"input": "/corp', '{"input": "/c\0\0', "\0\0\0", None])
def test_a_line_is_never_joined_to_an_unfinished_one(output, end):
    if end is None:
        (output / "results.jsonl").write_text(json.dumps(dict(record("a"))))
    else:
        append(output, end)
    with open_ledger(output) as ledger:
        ledger.add(record("b"))
        assert [line["folder"] for line in lines(output)] == ["a", "b"]


def test_a_name_that_is_not_utf_8_is_valid_json_and_can_be_recovered(tmp_path):
    name, lookalike = os.fsdecode(b"100% caf\xe9"), r"100% caf\xe9"
    with open_ledger(tmp_path) as ledger:
        ledger.add(record(name, results=[f"{name}/source_1.wav"], error=f"{name} is silent."))
        ledger.add(record(lookalike))
        odd, plain = lines(tmp_path)
    assert odd["folder"] == lookalike and odd["error"] == f"{lookalike} is silent."
    assert unquote_to_bytes(odd["exact_names"]["input"]) == b"/corpus/100% caf\xe9.wav"
    assert "exact_names" not in plain
    with open_ledger(tmp_path) as ledger:
        assert ledger.records.keys() == {name, lookalike}
        assert ledger.records[name].results == [f"{name}/source_1.wav"]


@pytest.fixture
def windows(monkeypatch):
    """Its locks, and its refusal to remove or replace an open file. Gives a set for the open files."""
    in_use = set()

    def refuse():
        raise PermissionError(errno.EACCES, "Access is denied")

    def locking(descriptor, mode, length):
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            refuse()

    def replace(path, target, replace=Path.replace):
        return refuse() if target in in_use else replace(path, target)

    def unlink(path, unlink=Path.unlink):
        with path.open("rb") as file:
            locking(file.fileno(), 2, 1)
        unlink(path)

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
        patch.setattr(Path, "replace", replace)
        patch.setattr(Path, "unlink", unlink)
        yield in_use


@pytest.mark.parametrize("system", ["posix", "windows"])
def test_an_output_has_one_batch_at_a_time_and_keeps_no_trace_of_it(tmp_path, request, system):
    if system == "windows":
        request.getfixturevalue("windows")
    for _ in range(2):
        with open_ledger(tmp_path / "new/out"):
            for _ in range(2):
                with pytest.raises(InputError, match="Another batch"), open_ledger(tmp_path / "new/out"):
                    pass
        assert not (tmp_path / "new").exists()


def test_the_lock_file_of_a_killed_batch_stops_no_other(output):
    (output / STATE / "lock").touch()
    with open_ledger(output):
        pass
    assert not any((output / STATE).iterdir())


def test_on_windows_a_reader_of_the_file_does_not_stop_a_batch(output, windows):
    windows.add(output / "results.jsonl")
    with open_ledger(output) as ledger:
        ledger.add(record("0"))
    with pytest.warns(FlowbssWarning, match="another program has it open"), open_ledger(output) as ledger:
        ledger.add(record("a", status="done"))
    assert [line["folder"] for line in lines(output)] == ["a", "0", "a"]
    windows.clear()
    with open_ledger(output):
        pass
    assert lines(output) == [dict(record("0")), dict(record("a", status="done"))]


def test_a_program_that_forbids_writing_is_named_as_the_likely_cause(output, windows, monkeypatch):
    def open_shared(path, mode="r", *args, open=Path.open, **named):
        if path == output / "results.jsonl" and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return open(path, mode, *args, **named)

    windows.add(output / "results.jsonl")
    monkeypatch.setattr(Path, "open", open_shared)
    with pytest.raises(FlowbssError, match="close the program"), open_ledger(output) as ledger:
        ledger.add(record("b"))
    assert lines(output) == [dict(record("a"))]


@pytest.mark.parametrize(
    ("graph", "settings", "args", "stored"),
    [  # as version 0.1 wrote them
        ("separate", {}, {}, "ade0774a0ee19237"),
        ("separate", {"AudioSource.CHANNELS": "1,2"}, {"sources": 3}, "6d6503de59dcf43d"),
        ("live", {}, {}, "d3bf9d0889eba3b4"),
        ("hark_iva", {}, {}, "fbb16257307dd24c"),
        ("declip", {}, {}, "fcdd2a76dc5e6c1e"),
    ],
)
def test_the_digests_of_version_0_1_are_known(graph, settings, args, stored):
    assert checked_recipe(graph, settings, args).digest_in_0_1() == stored


def test_a_batch_of_version_0_1_keeps_what_it_has_done(command, audio_file, tmp_path):
    recording = audio_file(np.zeros((2, 100)), "a.wav")
    with open_ledger(tmp_path / "out") as ledger:
        (tmp_path / "out/a").mkdir()
        (tmp_path / "out/a/source_1.wav").write_bytes(b"kept")
        done = {"status": "done", "results": ["a/source_1.wav"], "bytes": 4, "input_digest": stamp(recording)}
        ledger.add(Record(input=str(recording), folder="a", graph_digest="ade0774a0ee19237", **done))
    status, out, err = command("batch", recording, "-o", "out")
    assert (status, "An earlier flowbss has done 1 of" in err) == (0, True)
    assert ["skipped", "1"] in [line.split() for line in out.splitlines()]
    assert (tmp_path / "out/a/source_1.wav").read_bytes() == b"kept"
