import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest


@pytest.fixture
def batch(tmp_path, environment):
    """Starts the command in a process group of its own, as a shell does."""

    @contextmanager
    def start():
        words = sys.executable, *shlex.split("-m flowbss batch in -o out --graph graph.yaml --jobs 1")
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(
            words, cwd=tmp_path, env=environment, start_new_session=True, **pipes
        ) as process:
            try:
                yield process
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    return start


def listening(process):
    return [each.laddr.ip for each in process.net_connections() if each.status == psutil.CONN_LISTEN]


def test_a_file_that_kills_every_worker_fails_alone(batch, corpus, records):
    corpus("in/a.wav", "in/always_fatal.wav", "in/z.wav")
    with batch() as process:
        _, complaint = process.communicate(timeout=180)
    assert process.returncode == 1 and len(complaint.splitlines()) == 1 and "worker died" in complaint
    statuses = {folder: record["status"] for folder, record in records().items()}
    assert statuses == {"a": "done", "always_fatal": "failed", "z": "done"}


def test_it_listens_on_loopback_only_and_ctrl_c_keeps_what_is_finished(batch, corpus, records, tmp_path):
    corpus("in/a.wav")
    corpus("in/slow.wav", length=2_000_000)
    with batch() as process:
        deadline = time.monotonic() + 180
        while not ((tmp_path / "in/slow.seen").exists() and (tmp_path / "out/results.jsonl").exists()):
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        parent = psutil.Process(process.pid)
        worker = next(child for child in parent.children() if listening(child))
        # The scheduler and the nanny; the worker. A web server would be one more.
        assert (listening(parent), listening(worker)) == (["127.0.0.1"] * 2, ["127.0.0.1"])
        os.killpg(process.pid, signal.SIGINT)
        printed, complaint = process.communicate(timeout=60)
        assert not worker.is_running()
    assert (process.returncode, complaint) == (130, "") and "left" in printed
    assert list(records()) == ["a"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        ".flowbss-batch",
        "a",
        "results.jsonl",
    ]
