"""On a mock host with 64 cores."""

import pytest

from flowbss import FlowbssError
from flowbss.available_memory import Allowance
from flowbss.threads import thread_count

V1 = "5:memory:/box\n4:cpu,cpuacct:/box\n3:cpuset:/\n0::/"


@pytest.fixture
def host(monkeypatch, tmp_path):
    """Gives a function that puts the process into control groups."""
    for name in ("FLOWBSS_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr("flowbss.threads.CGROUPS", tmp_path / "groups")
    monkeypatch.setattr("flowbss.threads.OWN_CGROUPS", tmp_path / "own")

    def confine(membership, files):
        (tmp_path / "own").write_text(membership + "\n")
        for name, text in files.items():
            (tmp_path / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "groups" / name).write_text(text + "\n")

    return confine


@pytest.fixture
def started(host, command, monkeypatch, tmp_path):
    """Gives how many workers a batch asks for, and what it says."""

    def run(*words, gigabytes=256, allowance=None, recordings=70):
        def local_client(workers):
            asked.append(workers)
            raise FlowbssError("")

        asked = []
        monkeypatch.setattr("flowbss.cluster.clients.local_client", local_client)
        monkeypatch.setattr("flowbss.cluster.workers.memory_limit", lambda: int(gigabytes * 1e9))
        monkeypatch.setattr("flowbss.cluster.workers.memory_allowance", lambda: allowance)
        (tmp_path / "in").mkdir()
        for number in range(recordings):
            (tmp_path / f"in/{number}.wav").touch()
        said = command("batch", "in", "-o", "out", *words)[2]
        return *asked, said.strip()

    return run


@pytest.mark.parametrize(
    "membership, files, cores",
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, 3),
        (V1, {"cpu,cpuacct/cpu.cfs_quota_us": "200000", "cpu,cpuacct/cpu.cfs_period_us": "100000"}, 2),
        (V1, {"cpu,cpuacct/box/cpu.cfs_quota_us": "-1", "cpu,cpuacct/box/cpu.cfs_period_us": "100000"}, 64),
        ("1:cpu:/box", {"cpu/box/cpu.cfs_quota_us": "400000", "cpu/box/cpu.cfs_period_us": "100000"}, 4),
        ("nonsense", {}, 64),
    ],
)
def test_workers_and_threads_keep_to_the_cpu_quota(host, started, membership, files, cores):
    host(membership, files)
    assert started() == (cores, "") and thread_count() == cores


@pytest.mark.parametrize("gigabytes, workers", [(4.3, 4), (0.5, 1)])
def test_workers_keep_to_the_memory_and_the_batch_says_so(started, gigabytes, workers):
    count, said = started(gigabytes=gigabytes)
    assert count == workers and f"{gigabytes} GB of memory" in said and "--jobs" in said


def test_workers_keep_to_the_memory_of_a_job_on_a_large_machine(started):
    assert started(allowance=Allowance("the job", 6e9, 0))[0] == 6


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "NUMBA_NUM_THREADS"])
def test_a_limit_on_the_threads_of_a_process_is_none_on_workers(started, monkeypatch, name):
    monkeypatch.setenv(name, "1")
    assert started() == (64, "") and thread_count() == 1


def test_flowbss_threads_limits_the_workers_and_the_batch_says_so(started, monkeypatch):
    monkeypatch.setenv("FLOWBSS_THREADS", "3")
    count, said = started()
    assert count == 3 and "FLOWBSS_THREADS is 3" in said


def test_jobs_is_obeyed_with_a_warning_if_the_memory_is_short(started):
    count, said = started("--jobs", 8, gigabytes=4)
    assert count == 8 and said.startswith("Warning") and "enough for 4" in said


@pytest.mark.parametrize("words", [(), ("--jobs", 8)])
def test_there_are_no_more_workers_than_recordings(started, words):
    assert started(*words, gigabytes=4, recordings=3) == (3, "")
