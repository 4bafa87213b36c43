import numpy as np
import pytest
from mixtures import chain, noise, run

from flowbss import Graph, InputError


def faults(path):
    with pytest.raises(InputError) as raised:
        Graph.load(path)
    return str(raised.value).replace(f"{path.parent}/", "").splitlines()


def test_every_fault_is_reported_at_once_with_its_line(graph_file):
    path = graph_file("""
        version: 1
        nodes:
          source: {type: AudioSource, INPUT: a.wav}
          fft: {type: MultiFFT, LENGTH: 1024}
          separate:
            type: SourceSeparation
            MAX_ITERATIONS: 5
            MAX_ITERATION: 0
            ITERATION_METHOD: FastIVE
            TOLERANCE: low
            FFT_LENGTH: 512
            TOLERANCE: 1
          back: {type: Synthesise}
          sink: {type: Sink, OUTPUT: $out}
          lonely: {type: MultiGain}
          a: {type: MultiGain}
          b: {type: MultiGain}
          direct: {type: Sink}
        links:
          - source -> fft -> separate
          - separate.OUTPUT_SPECTRUM -> back -> sinc
          - a -> b -> a
          - fft -> direct
          - source -> fft
        """)
    assert faults(path) == [
        "graph.yaml:7: separate: unknown parameter 'MAX_ITERATIONS'; did you mean MAX_ITERATION?",
        "graph.yaml:8: separate.MAX_ITERATION should be 1 to 100000, but is '0'",
        "graph.yaml:9: separate.ITERATION_METHOD is 'FastIVE'; did you mean FastIVA?",
        "graph.yaml:10: separate.TOLERANCE should be a finite number, but is 'low'",
        "graph.yaml:11: separate.FFT_LENGTH is 512, but fft gives 1024; leave it out to inherit it",
        "graph.yaml:12: duplicate key 'TOLERANCE'; it is on line 10 too",
        "graph.yaml:13: back: unknown node type 'Synthesise'; did you mean Synthesize?",
        "graph.yaml:14: nothing is linked to the input sink.INPUT",
        "graph.yaml:14: unknown arg '$out'; there are none",
        "graph.yaml:15: nothing is linked to the input lonely.INPUT",
        "graph.yaml:21: separate: unknown output port 'OUTPUT_SPECTRUM'; did you mean OUTPUT_AUDIO_SPECTRUM?",
        "graph.yaml:21: unknown node 'sinc'; did you mean sink?",
        "graph.yaml:22: these links form a cycle: a -> b -> a",
        "graph.yaml:23: fft.OUTPUT gives spectra, but direct.INPUT takes samples",
        "graph.yaml:24: fft.INPUT is already fed by source.AUDIO on line 20",
    ]


def test_branches_that_cannot_be_aligned_are_both_named(graph_file):
    (fault,) = faults(
        graph_file("""
        nodes:
          source: {type: AudioSource, INPUT: a.wav}
          short: {type: MultiFFT}
          long: {type: MultiFFT, LENGTH: 1024}
          merge: {type: ChannelMerger}
        links: [source -> short -> merge.INPUT1, source -> long -> merge.INPUT2]
        """)
    )
    assert "from short.OUTPUT" in fault
    assert "from long.OUTPUT" in fault


def test_a_stated_rate_passes_the_check_and_is_held_against_the_recording():
    graph = chain({"type": "MultiFFT"}, {"type": "Synthesize", "SAMPLING_RATE": 22050})
    assert run(graph, noise(1, 9), 22050).shape == (1, 9)
    with pytest.raises(InputError, match="SAMPLING_RATE is 22050, but source gives 16000"):
        run(graph, noise(1, 9))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "graph.yaml: a graph file is a mapping"),
        ("version: 2", "graph.yaml:1: version 2 is not known"),
        ("nodes:\n\ta: {}", "graph.yaml:2: YAML does not allow tabs"),
        ("nodes: {a: [}", "graph.yaml:1: not valid YAML"),
        ("nodes: !!python/object/apply:os.getpid []", "graph.yaml:1: YAML tags are not allowed"),
        ("nodes: " + "[" * 50 + "]" * 50, "graph.yaml:1: nested more than"),
        ("nodes: &a {b: *a}", "graph.yaml:1: the alias *a"),
        ("nodes: {me: {type: graph.yaml}}", "graph.yaml:1: me: graph.yaml includes itself"),
        ("nodes: {a: {type: AudioSource}}", "graph.yaml:1: a needs the parameter INPUT"),
    ],
    ids=range(9),
)
def test_files_that_are_no_graph_get_a_plain_message(graph_file, text, fault):
    assert any(line.startswith(fault) for line in faults(graph_file(text)))


def test_a_graph_can_be_a_node_with_its_args_as_parameters(graph_file):
    graph_file(
        """
        args: {factor: null}
        inputs: {INPUT: first}
        outputs: {OUTPUT: second.OUTPUT}
        nodes:
          first: &gain {type: MultiGain, GAIN: $factor}
          second: *gain
        links: [first -> second]
        """,
        "square.yaml",
    )
    outer = graph_file("""
        args: {input: null, output: null, loudness: 3}
        nodes:
          source: {type: audiosource, input: $input}
          no: {type: square.yaml, FACTOR: $loudness}
          on: {type: square.yaml, factor: "1e-1"}
          sink: {type: Sink, OUTPUT: $output}
        links: [source -> no -> ON.input -> sink]
        """)
    np.testing.assert_allclose(run(outer, [[1.0]]), [[0.09]], rtol=1e-6)
    np.testing.assert_allclose(run(Graph.load(outer).set({"on.first.gain": 1}), [[1.0]], loudness=2), [[0.4]])


def test_args_are_spelled_out_inside_text_but_never_read_again(tmp_path):
    (path,) = run(chain().set({"sink.NAME": "a"}), [[1.0]], output=str(tmp_path / "$input"))
    assert path == tmp_path / "$input" / "a_1.wav"


def test_missing_and_unknown_args_and_settings_are_reported_together():
    with pytest.raises(InputError) as raised:
        Graph.load("hark_iva").set({"seperate.X": 1}).run(inpt="a.wav")
    assert all(
        words in str(raised.value) for words in ("mean input?", "'input' has no default", "mean separate?")
    )
