"""A batch whose number of files for each recording is not known beforehand."""

from pathlib import Path

import pytest
from conversation import DOUBT, GRAPH, conversation

from flowbss.engine.registry import node_types


@pytest.fixture
def batch(command, tmp_path, monkeypatch):
    """The test nodes are installed as a pack, so that a worker finds them. Gives the summary's counts."""
    info = tmp_path / "pack/talk-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: talk\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[flowbss.nodes]\ntalk = conversation:ChannelTalkers\n")
    monkeypatch.syspath_prepend(info.parent)
    node_types.cache_clear()

    def run():
        status, printed, _ = command("batch", "a.wav", "b.wav", "-o", "out", "--graph", GRAPH, "--jobs", 1)
        assert status == 0
        return {row[0]: int(row[1]) for row in map(str.split, printed.splitlines()[1:3])}

    yield run
    node_types.cache_clear()


def names(folder, people):
    sources = [f"source_{k + 1}.wav" for k in range(people)]
    return [f"{folder}/{name}" for name in [*sources, "noise.wav", "turns.rttm", "turns.txt"]]


def test_each_record_lists_the_files_that_were_found_and_a_rerun_goes_on(batch, audio_file, records):
    audio_file(conversation(3), "a.wav")
    audio_file(conversation(2), "b.wav")
    assert batch() == {"done": 2, "skipped": 0}
    found = [(each["results"], each["warnings"], each["duration"]) for each in records().values()]
    assert found == [(names("a", 3), [DOUBT], 2), (names("b", 2), [], 2)]
    assert batch() == {"done": 0, "skipped": 2}

    audio_file(conversation(1), "a.wav")
    Path("out/b/source_2.wav").unlink()
    assert batch() == {"done": 2, "skipped": 0}
    assert [each["results"] for each in records().values()] == [names("a", 1), names("b", 2)]
    assert not Path("out/a/source_2.wav").exists()
