import shutil
import warnings

import numpy as np
import pytest
import soundfile
from conversation import DOUBT, GRAPH, TURNS, ChannelTalkers, conversation
from mixtures import RATE, chain, noise, run

from flowbss import FlowbssWarning, Graph, InputError

MANIFEST = ".source.flowbss.json"
RTTM = """\
SPEAKER my_talk 1 0.000 0.500 <NA> <NA> source_1 <NA> <NA>
SPEAKER my_talk 1 0.400 0.600 <NA> <NA> source_2 <NA> <NA>
SPEAKER my_talk 1 1.200 0.300 <NA> <NA> source_1 <NA> <NA>
"""
LABELS = "0.000000\t0.500000\tsource_1\n0.400000\t1.000000\tsource_2\n1.200000\t1.500000\tsource_1\n"


@pytest.fixture
def graph():
    return Graph.load(GRAPH, [ChannelTalkers])


@pytest.fixture
def out(graph, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        run(graph, conversation(), output=tmp_path / "out")
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("packet", [100, 100000])
def test_python_gets_the_people_the_noise_the_turns_and_the_doubts(graph, packet):
    audio = conversation()
    with pytest.warns(FlowbssWarning) as caught:
        result = run(graph, audio, packet=packet)
    assert np.allclose(result.sources, audio[:3], atol=1e-6)
    assert np.allclose(result.noise, -audio[1] - audio[2], atol=1e-6)
    assert (result.sources.dtype, result.noise.shape) == (np.float32, (2 * RATE,))
    assert [(turn.source, turn.start, turn.end) for turn in result.turns] == TURNS
    assert result.doubts == (DOUBT,) == tuple(str(each.message) for each in caught)


def test_the_files_are_plain_audio_rttm_and_labels(graph, audio_file, tmp_path):
    audio = conversation(2)
    paths = graph.run(input=audio_file(audio, "my talk.wav"), output=tmp_path / "out")["sink"]
    names = ["source_1.wav", "source_2.wav", "noise.wav", "turns.rttm", "turns.txt"]
    assert [path.name for path in paths] == names
    assert set(contents(tmp_path / "out")) == {*names, MANIFEST}
    assert np.allclose([soundfile.read(path)[0] for path in paths[:3]], [*audio[:2], -audio[1]], atol=1e-6)
    assert (paths[3].read_text(), paths[4].read_text()) == (RTTM, LABELS)


def test_overlapping_frames_are_timed_by_their_centres_and_clipped_to_the_recording(graph):
    result = run(graph.set({"fft.LENGTH": 480}), conversation(2)[:, : round(1.3 * RATE)])
    assert list(result.turns) == [(1, 0, 0.51), (2, 0.39, 1.01), (1, 1.19, 1.3)]


def test_turns_that_come_after_the_last_samples_are_kept(graph):
    class Late(ChannelTalkers):
        def open(self):
            self.held = []

        def process(self, spectra):
            spectra, talkers = super().process(spectra)
            self.held.append(talkers)
            return spectra, None

        def flush(self):
            return None, np.concatenate(self.held, axis=1)

    Late.__name__ = "ChannelTalkers"
    assert list(run(Graph.load(GRAPH, [Late]), conversation(2), packet=1600).turns) == TURNS[:3]


def test_a_new_set_replaces_all_of_the_earlier_one_wherever_it_has_been_copied(graph, out, tmp_path):
    copy = shutil.copytree(out, tmp_path / "copy")
    run(graph.set({"sink.FORMAT": "flac"}), conversation(1), output=copy)
    assert set(contents(copy)) == {"source_1.flac", "noise.flac", "turns.rttm", "turns.txt", MANIFEST}


def test_the_two_sinks_replace_each_others_sets(graph, out):
    run(chain(), noise(4, 10), output=out)
    assert set(contents(out)) == {f"source_{k}.wav" for k in (1, 2, 3, 4)}
    run(graph, conversation(1), output=out)
    assert set(contents(out)) == {"source_1.wav", "noise.wav", "turns.rttm", "turns.txt", MANIFEST}


@pytest.mark.parametrize("name", ["turns.rttm", "turns.txt", "noise.wav"])
def test_an_edited_file_is_neither_replaced_nor_removed(graph, out, name):
    edited = (out / name).read_bytes().replace(b"source_1", b"source_2").replace(b"flowbss", b"editor!")
    (out / name).write_bytes(edited)
    before = contents(out)
    with pytest.raises(InputError, match=f"{name} exists, and is not as flowbss wrote it"):
        run(graph, conversation(2), output=out)
    assert contents(out) == before
    run(chain(), noise(1, 10), output=out)
    assert (set(contents(out)), (out / name).read_bytes()) == ({"source_1.wav", name}, edited)


def test_a_noise_file_that_is_no_part_of_a_set_stays(tmp_path):
    Graph.load("declip").run(input=(noise(1, 999), RATE), output=tmp_path / "noise.wav")
    run(chain(), noise(1, 10), output=tmp_path)
    assert set(contents(tmp_path)) == {"source_1.wav", "noise.wav"}


def test_the_noise_as_an_input_is_not_replaced(graph, out):
    for each in (graph, chain()):
        with pytest.raises(InputError, match=r"noise\.wav is an input"):
            each.run(input=out / "noise.wav", output=out)


@pytest.mark.parametrize("failing", range(1, 21, 3))
def test_a_failure_while_publishing_puts_the_earlier_set_back(graph, out, monkeypatch, failing):
    before, rename, moves = contents(out), type(out).rename, []

    def move(path, target):
        moves.append(path)
        if len(moves) == failing:
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(type(out), "rename", move)
    with pytest.raises(KeyboardInterrupt):
        run(graph, conversation(2), output=out)
    assert contents(out) == before


def test_standard_output_is_refused(graph):
    with pytest.raises(InputError, match=r"sink\.OUTPUT should be a folder"):
        run(graph, conversation(), output="-")
