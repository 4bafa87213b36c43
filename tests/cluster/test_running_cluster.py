"""Against a real `dask scheduler` and two `dask worker` processes, which work in another folder."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from distributed import Client
from mixtures import talkers

from flowbss.cluster.dispatch import Dispatcher
from flowbss.engine.document import shipped_graphs

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, environment):
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    address = folder / "scheduler.json"

    def start(*words):
        words = sys.executable, "-m", "dask", *words, *LOOPBACK, "--scheduler-file", address
        processes.append(subprocess.Popen(words, cwd=folder, env=environment, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "2", "--memory-limit", "0")
        with Client(scheduler_file=address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def batch(command, cluster):
    """Gives the status, the summary's counts, and stderr."""

    def run(words="in"):
        options = "-o", "out", "--graph", "graph.yaml", "--scheduler", cluster.scheduler.address
        status, printed, complaint = command("batch", *words.split(), *options)
        rows = map(str.split, printed.splitlines()[1:-1])
        return status, {row[0]: int(row[1]) for row in rows if int(row[1])}, complaint

    return run


def test_each_recording_gets_its_own_results(batch, corpus, records, tmp_path):
    folders = {"in/a.flac": "a_2", "in/a.wav": "a_3", "in/a/b.wav": "a/b", "c.wav": "c"}
    corpus(*folders)
    status, counts, complaint = batch("in c.wav")
    assert (status, counts) == (0, {"done": 4}) and "its own name is taken" in complaint
    for name, folder in folders.items():
        record = records()[folder]
        assert (record["input"], record["duration"]) == (
            str(tmp_path / name),
            pytest.approx(0.0625, abs=1e-3),
        )
        assert record["results"] == [f"{folder}/source_1.wav", f"{folder}/source_2.wav"]
        results = [soundfile.read(tmp_path / "out" / result)[0] for result in record["results"]]
        np.testing.assert_array_equal(results, soundfile.read(tmp_path / name)[0].T / 2)


def test_bad_files_do_not_stop_the_rest(batch, corpus, records, tmp_path):
    corpus("in/bug.wav", "in/good.wav")
    (tmp_path / "in/junk.wav").write_text("junk")
    (tmp_path / "in/link.wav").symlink_to("nowhere")
    os.mkfifo(tmp_path / "in/pipe.wav")
    status, counts, complaint = batch()
    assert (status, counts) == (1, {"done": 1, "failed": 4})
    for folder, message in {
        "bug": "slip",
        "junk": "not audio",
        "link": "cannot be read",
        "pipe": "pipe",
    }.items():
        assert message in records()[folder]["error"] and f"{folder}.wav" in complaint
    corpus("in/junk.wav")
    assert batch()[:2] == (1, {"done": 1, "skipped": 1, "failed": 3})


def test_a_task_has_one_thread_and_keeps_its_own_warnings(batch, corpus, records):
    corpus(*(f"in/threads{number}.wav" for number in range(8)), "in/quiet.wav")
    batch()
    for folder, record in records().items():
        assert record["warnings"] == ([] if folder == "quiet" else [f"{folder}: {{1}}"])


def test_a_rerun_does_only_the_recordings_that_need_it(batch, corpus, records, tmp_path):
    corpus(*(f"in/{name}.wav" for name in ("same", "changed", "removed", "cut")))
    batch()
    assert batch()[:2] == (0, {"skipped": 4})
    kept, changed = ((tmp_path / name).stat() for name in ("out/same/source_1.wav", "in/changed.wav"))
    corpus("in/changed.wav", "in/same.flac", seed=9)
    os.utime(tmp_path / "in/changed.wav", ns=(changed.st_atime_ns, changed.st_mtime_ns))
    (tmp_path / "out/removed/source_2.wav").unlink()
    os.truncate(tmp_path / "out/cut/source_1.wav", 500)
    with (tmp_path / "out/results.jsonl").open("a") as ledger:
        ledger.write('{"input": "/cut short by a power fai')
    assert batch()[:2] == (0, {"done": 4, "skipped": 1})
    assert (tmp_path / "out/same/source_1.wav").stat().st_mtime_ns == kept.st_mtime_ns
    assert records()["same_2"]["input"].endswith("same.flac")


def test_a_rerun_with_another_graph_does_everything(batch, corpus, tmp_path, monkeypatch):
    corpus("in/a.wav")
    batch()
    for name in ("graph.yaml", "half.yaml"):
        (tmp_path / name).write_text((tmp_path / name).read_text() + "description: new\n")
        assert batch()[1] == {"done": 1}
    for words in ("in --sources 3", "in --sources 3 --set MultiGain.GAIN=2"):
        assert [batch(words)[1], batch(words)[1]] == [{"done": 1}, {"skipped": 1}]
    monkeypatch.setattr("flowbss.cluster.recipe.__version__", "99")
    status, _, complaint = batch(words)
    assert status == 1 and "another version of flowbss" in complaint


def test_a_rerun_after_a_pack_has_changed_does_everything(batch, corpus, pack):
    corpus("in/a.wav")
    batch()
    (pack / "trap.py").write_text((pack / "trap.py").read_text() + "# changed\n")
    assert [batch()[1], batch()[1]] == [{"done": 1}, {"skipped": 1}]


def test_video_is_taken_and_other_files_are_named_as_left_out(batch, corpus, tmp_path):
    corpus("in/a.wav", "in/b.wav")
    (tmp_path / "in/b.wav").rename(tmp_path / "in/b.mp4")
    for name in ("a.txt", "b.txt", ".hidden"):
        (tmp_path / "in" / name).touch()
    assert batch() == (0, {"done": 2}, "Not named like audio, and so left out: in/a.txt and 1 more.\n")


def test_a_graph_that_writes_one_file_repairs_a_corpus(batch, corpus, records, audio_file, tmp_path):
    (tmp_path / "graph.yaml").write_text(shipped_graphs()["declip"].read_text())
    audio_file(talkers(2, 1).clip(-0.05, 0.05), "loud.wav")
    assert batch("loud.wav --channels 2")[:2] == (0, {"done": 1})
    record = records()["loud"]
    assert record["results"] == ["loud/declipped.wav"] and "samples are clipped" in record["notes"][0]
    repaired = soundfile.read(tmp_path / "out/loud/declipped.wav")[0]
    assert repaired.ndim == 1 and repaired.max() > 0.06


def test_a_moved_corpus_keeps_its_folders_and_another_takes_none(batch, corpus, records, tmp_path):
    corpus("in/a.wav")
    batch()
    (tmp_path / "in").rename(tmp_path / "moved")
    assert batch("moved out out/a/source_1.wav")[1] == {"skipped": 1}
    shutil.rmtree(tmp_path / "moved")
    corpus("other/a.wav", seed=5)
    batch("other")
    inputs = {folder: record["input"] for folder, record in records().items()}
    assert inputs == {"a": str(tmp_path / "moved/a.wav"), "a_2": str(tmp_path / "other/a.wav")}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_no_text_is_done_once(batch, corpus, tmp_path):
    corpus("in/a.wav")
    (tmp_path / "in/a.wav").rename(tmp_path / os.fsdecode(b"in/caf\xe9.wav"))
    assert [batch()[1], batch()[1]] == [{"done": 1}, {"skipped": 1}]
    assert (tmp_path / os.fsdecode(b"out/caf\xe9/source_1.wav")).exists()


def test_the_scheduler_never_holds_more_than_a_few_tasks(batch, corpus, cluster, monkeypatch):
    corpus(*(f"in/{number}.wav" for number in range(30)))
    held = []

    def submit(dispatcher, record, submit=Dispatcher._submit):
        held.append(len(dispatcher._client.futures))
        return submit(dispatcher, record)

    monkeypatch.setattr(Dispatcher, "_submit", submit)
    assert batch()[1] == {"done": 30} and max(held) <= 12


def test_a_killed_worker_loses_no_recording(batch, corpus, cluster, tmp_path):
    """It is the last test, since nothing restarts the worker."""
    corpus("in/once_fatal.wav", *(f"in/{name}.wav" for name in "abcxyz"))
    assert batch()[:2] == (0, {"done": 7}) and len(cluster.nthreads()) == 1
    assert len(list(tmp_path.glob("out/*/source_?.wav"))) == 14
