import logging

import pytest
from mixtures import RATE, noise

from flowbss import FlowbssWarning, Graph, InputError

GRAPH = """
    args: {input: null, output: null, turns: null}
    nodes:
      source: {type: AudioSource, INPUT: $input}
      fft: {type: MultiFFT, LENGTH: 480, ADVANCE: 160}
      turns: {type: RttmReader, FILE: $turns}
      rest: {type: Residual}
      sink: {type: TalkerSink, OUTPUT: $output}
    links:
      - source -> fft -> turns -> sink.TALKERS
      - source -> sink.SOURCES
      - source -> rest.MIXTURE -> sink.NOISE
      - source -> rest.SOURCES
"""


def line(start, duration, name, recording="talk"):
    return f"SPEAKER {recording} 1 {start} {duration} <NA> <NA> {name} <NA> <NA>\n"


PLAIN = line(0.4, 0.6, "Zoë") + line(0, 0.5, "bob") + line(1.2, 0.8, "bob")
TURNS = [(1, 0, 0.5), (2, 0.4, 1), (1, 1.2, 2)]


@pytest.fixture
def graph(graph_file):
    return Graph.load(graph_file(GRAPH))


@pytest.fixture
def read(graph, audio_file, tmp_path):
    def turns(text, name="talk.wav", **settings):
        (tmp_path / "in.rttm").write_bytes(text if isinstance(text, bytes) else text.encode())
        chosen = graph.set({f"turns.{key}": value for key, value in settings.items()})
        recording = audio_file(noise(2, 2 * RATE), name)
        return list(chosen.run(input=recording, output=None, turns=tmp_path / "in.rttm")["sink"].turns)

    return turns


def test_speakers_are_numbered_as_they_first_speak_and_a_note_says_so(read, caplog):
    with caplog.at_level(logging.INFO, "flowbss"):
        assert read(PLAIN) == TURNS
    assert caplog.messages[0].endswith("in.rttm: bob is source_1, Zoë is source_2.")


@pytest.mark.parametrize(
    "text",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", " ;; checked\n")),
        PLAIN.replace(" ", "\t").lower(),
        PLAIN.replace(" <NA>\n", "\n"),
        PLAIN.replace("bob <NA>", "bob 0.9", 1),
        PLAIN.replace("bob", "Speaker 1").replace("Zoë", "Speaker 2"),
        ";; by hand\n# really\nSPKR-INFO talk 1 <NA> <NA> <NA> unknown ann <NA> <NA>\n" + PLAIN.strip(),
        PLAIN + line(0.1, 0.2, "bob") + line(1, 0, "ann"),
        line(0, 1, "ann", "other") + PLAIN,
    ],
)
def test_the_ways_in_which_tools_write_rttm_all_give_the_same_turns(read, text):
    assert read(text) == TURNS


def test_one_of_several_recordings_is_found_by_name_or_must_be_chosen(read):
    text = line(0, 1, "ann", "other") + PLAIN
    assert read(text, "Talk.Array1-01.wav") == read(text, "mix.wav", RECORDING="talk") == TURNS
    with pytest.raises(InputError, match=r"turns of other, talk, and none is clearly mix\. Choose"):
        read(text, "mix.wav")


def test_a_turn_between_two_frames_gets_the_nearer(read):
    assert read(PLAIN + line(1.101, 0.002, "Zoë"))[2] == (2, 1.1, 1.11)


def test_what_lies_beyond_the_end_is_left_out_with_a_warning(read):
    with pytest.warns(FlowbssWarning, match=r"in\.rttm:4: .* at 2\.0 s, and so does 1 more.* all of ann"):
        assert read(PLAIN + line(1.9, 5, "bob") + line(3, 1, "ann")) == TURNS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN + line("1,5", 1, "bob"), ":4: the start is '1,5'"),
        (line(1, -1, "bob"), ":1: the duration is '-1'"),
        (line("nan", 1, "bob"), ":1: the start is 'nan'"),
        (line(1, 1, "<NA>"), ":1: the turn has no speaker"),
        ("0.0\t0.5\tsource_1\n", ":1: .* is not a line of RTTM"),
        (PLAIN + "SPEAKER talk 1 0.5", ":4: .* is not a line of RTTM"),
        (line(400, 600, "bob"), ":1: the first turn starts at 400 s"),
        ("".join(line(k / 10, 0.1, f"s{k}") for k in range(18)), ":17: s16 is speaker 17 of 18"),
        ("", " holds no turns"),
        (b"RIFF\xff\0\0\0WAVE", " is not a text file"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(read, text, words):
    with pytest.raises(InputError, match=rf"in\.rttm{words}"):
        read(text)


def test_written_turns_read_back_the_same_and_are_never_replaced(graph, tmp_path):
    (tmp_path / "in.rttm").write_text(PLAIN, encoding="utf-8")
    audio, out = (noise(2, 2 * RATE), RATE), tmp_path / "out"
    graph.run(input=audio, output=out, turns=tmp_path / "in.rttm")
    assert list(graph.run(input=audio, output=None, turns=out / "turns.rttm")["sink"].turns) == TURNS
    with pytest.raises(InputError, match=r"turns\.rttm is an input"):
        graph.run(input=audio, output=out, turns=out / "turns.rttm")


def test_a_live_pipe_gives_a_take_that_a_later_run_knows_as_a_set(graph, tmp_path, monkeypatch):
    (tmp_path / "in.rttm").write_text(PLAIN, encoding="utf-8")
    (tmp_path / "raw").write_bytes(bytes(2 * 2 * 2 * RATE))
    live = graph.set({"source.SAMPLING_RATE": RATE, "source.CHANNEL_COUNT": 2})
    args = {"output": tmp_path / "out", "turns": tmp_path / "in.rttm"}
    with (tmp_path / "raw").open("rb") as raw:
        monkeypatch.setattr("sys.stdin", raw)
        take = live.run(input="-", **args)["sink"]
    assert take[-1].read_text().splitlines()[1] == "0.400000\t1.000000\tsource_2"
    assert graph.run(input=(noise(2, 2 * RATE), RATE), **args)["sink"] == take
