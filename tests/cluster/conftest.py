import json
import os

import pytest
from mixtures import noise

from flowbss.engine.registry import node_types

# A node that behaves as the recording's name says.
PACK = """
import os, time, warnings
from pathlib import Path

from flowbss.engine.formats import SampleFormat
from flowbss.engine.node import Node
from flowbss.engine.parameters import parameter
from flowbss.errors import FlowbssWarning


class Trap(Node):
    inputs, outputs = {"INPUT": SampleFormat}, {"OUTPUT": SampleFormat}
    FILE: Path | None = parameter(None, "The recording.")

    def negotiate(self, given):
        return given

    def process(self, audio):
        name, seen = self.FILE.stem, self.FILE.with_suffix(".seen")
        first = not seen.exists()
        seen.write_text(str(os.getpid()))
        if name == "always_fatal" or (name == "once_fatal" and first):
            os._exit(1)
        if name == "bug":
            raise KeyError("slip")
        if name == "slow":
            time.sleep(0.3)
        if name.startswith("threads"):
            from threadpoolctl import threadpool_info
            from flowbss.threads import thread_count

            counts = {thread_count(), *(pool["num_threads"] for pool in threadpool_info())}
            warnings.warn(f"{name}: {counts}", FlowbssWarning)
        return audio
"""
GRAPH = """
version: 1
args: {input: null, output: null, sources: 2}
nodes:
  source: {type: AudioSource, INPUT: $input}
  trap: {type: Trap, FILE: $input}
  half: {type: half.yaml}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> trap -> half -> sink
"""
PART = """
version: 1
inputs: {INPUT: gain}
outputs: {OUTPUT: gain}
nodes:
  gain: {type: MultiGain, GAIN: 0.5}
"""


@pytest.fixture(scope="session")
def pack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pack")
    (folder / "trap.py").write_text(PACK)
    (folder / "trap-1.dist-info").mkdir()
    (folder / "trap-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: trap\nVersion: 1\n")
    (folder / "trap-1.dist-info/entry_points.txt").write_text("[flowbss.nodes]\ntrap = trap:Trap\n")
    return folder


@pytest.fixture(scope="session")
def environment(pack):
    """For processes that should find the pack, and that have no limit on their threads."""
    return {name: value for name, value in os.environ.items() if "THREADS" not in name} | {
        "PYTHONPATH": str(pack)
    }


@pytest.fixture
def corpus(pack, tmp_path, monkeypatch, graph_file, audio_file):
    """Writes graph.yaml, which halves its input, and gives a function that adds recordings."""
    monkeypatch.syspath_prepend(pack)
    graph_file(GRAPH)
    graph_file(PART, "half.yaml")

    def add(*names, length=1000, seed=0):
        for number, name in enumerate(names):
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            audio_file(0.1 * noise(2, length, seed=seed + number), name, subtype=None)

    node_types.cache_clear()
    yield add
    node_types.cache_clear()


@pytest.fixture
def records(tmp_path):
    """The lines of out/results.jsonl, by folder."""

    def read():
        lines = [json.loads(line) for line in (tmp_path / "out/results.jsonl").read_text().splitlines()]
        assert len({line["folder"] for line in lines}) == len(lines)
        return {line["folder"]: line for line in lines}

    return read
