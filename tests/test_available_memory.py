"""The tightest limit is found, in files laid out as Linux has them."""

import sys

import pytest

from flowbss.available_memory import memory_allowance

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux is checked.")

GIGABYTE = 1 << 30
V1, V2 = "4:memory:/job/step\n3:cpu:/other\n0::/", "0::/job/step"


@pytest.mark.parametrize(
    ("groups", "files", "gigabytes", "name"),
    [
        ("", {}, 18, "machine"),
        (V2, {"job/step/memory.max": "max"}, 18, "machine"),
        (V2, {"job/step/memory.max": 3 * GIGABYTE}, 5, "cgroup"),
        (
            V2,
            {"job/step/memory.max": "max", "job/memory.max": GIGABYTE, "job/memory.swap.max": 0},
            1,
            "cgroup",
        ),
        (V2, {"memory.max": GIGABYTE}, 3, "cgroup"),
        (V1, {"memory/job/step/memory.limit_in_bytes": (1 << 63) - 4096}, 18, "machine"),
        (V1, {"memory/job/memory.limit_in_bytes": GIGABYTE}, 3, "cgroup"),
        (V1, {"memory/memory.memsw.limit_in_bytes": GIGABYTE}, 1, "cgroup"),
        (V1, {"memory/other/memory.limit_in_bytes": GIGABYTE}, 18, "machine"),
    ],
)
def test_the_tightest_limit_counts_with_its_swap(monkeypatch, tmp_path, groups, files, gigabytes, name):
    system = {
        "meminfo": f"MemTotal: {16 << 20} kB\nSwapTotal: {2 << 20} kB",
        "self/status": "Name: python\nRssAnon: 100 kB",
        "self/cgroup": groups,
    }
    for path, text in (system | files).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(f"{text}\n" if text != "" else "")
    monkeypatch.setattr("flowbss.available_memory.PROC", tmp_path)
    monkeypatch.setattr("flowbss.available_memory.CGROUPS", tmp_path)
    monkeypatch.setattr("resource.getrlimit", lambda _: (-1, -1))
    allowance = memory_allowance()
    assert (allowance.limit, allowance.used) == (gigabytes * GIGABYTE, 102_400) and name in allowance.name
