import socket
import sys

import pytest
from distributed import LocalCluster

from flowbss.cluster.dispatch import Dispatcher
from flowbss.cluster.ledger import open_ledger


@pytest.fixture
def batch(command, corpus, monkeypatch):
    corpus("in/a.wav")
    monkeypatch.setattr(
        "flowbss.cluster.clients.LocalCluster", lambda **_: pytest.fail("a cluster was started")
    )
    return lambda words="": command("batch", "in", "-o", "out", *words.split())


@pytest.mark.parametrize(
    "words, message",
    [
        ("--graph seperate", "did you mean separate?"),
        ("--graph half.yaml", "unknown arg 'input'"),
        ("--set separate.MAX_ITERATON=3", "did you mean MAX_ITERATION?"),
        ("--graph hark_iva --set fft.ADVANCE=4000", "ADVANCE"),
        ("--sources 0", "arg sources"),
        ("--set sink.OUTPUT=one", "the same output"),
        ("--set source.INPUT=in/a.wav", "the same input"),
        ("--jobs 2 --scheduler 127.0.0.1:0", "only one"),
        ("--jobs 0", "--jobs"),
        ("missing.wav", "missing.wav does not exist"),
    ],
)
def test_a_bad_graph_or_argument_starts_and_writes_nothing(batch, tmp_path, words, message):
    status, _, complaint = batch(words)
    assert status == 2 and message in complaint and not (tmp_path / "out").exists()


def test_without_the_extra_it_says_what_to_install(batch, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, complaint = batch()
    assert status == 2 and "pip install distributed" in complaint


def test_a_strangers_results_jsonl_is_left_alone(batch, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/results.jsonl").write_text('{"accuracy": 0.9}')
    for _ in range(2):
        status, _, complaint = batch()
        assert status == 2 and "was not written by flowbss batch" in complaint
    assert (tmp_path / "out/results.jsonl").read_text() == '{"accuracy": 0.9}'


def test_two_batches_never_share_an_output(batch, tmp_path):
    with open_ledger(tmp_path / "out"):
        status, _, complaint = batch()
    assert status == 2 and "Another batch" in complaint


@pytest.mark.parametrize("listening", [False, True], ids=["refusing", "mute"])
def test_a_scheduler_that_does_not_answer_gets_a_message(batch, monkeypatch, tmp_path, listening):
    monkeypatch.setattr("flowbss.cluster.clients.TO_CONNECT", 0.3)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listening:
            own.listen()
        status, _, complaint = batch(f"--scheduler tcp://127.0.0.1:{own.getsockname()[1]}")
    assert status == 2 and "No dask scheduler answers" in complaint and not (tmp_path / "out").exists()


@pytest.fixture
def empty_cluster():
    options = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=0, host="127.0.0.1", **options) as cluster:
        yield cluster


def test_a_scheduler_without_workers_gets_a_message(batch, empty_cluster, monkeypatch):
    monkeypatch.setattr("flowbss.cluster.dispatch.TO_FIND_WORKERS", 0.5)
    status, _, complaint = batch(f"--scheduler {empty_cluster.scheduler_address}")
    assert status == 1 and f"dask worker {empty_cluster.scheduler_address}" in complaint


def test_a_scheduler_that_goes_away_gets_a_message(batch, empty_cluster, monkeypatch):
    def submit_and_close(*args, submit=Dispatcher._submit):
        future = submit(*args)
        empty_cluster.close()
        return future

    monkeypatch.setattr("flowbss.cluster.clients.TO_CONNECT", 2)
    monkeypatch.setattr(Dispatcher, "_submit", submit_and_close)
    status, _, complaint = batch(f"--scheduler {empty_cluster.scheduler_address}")
    assert status == 1 and "connection to the scheduler was lost" in complaint
