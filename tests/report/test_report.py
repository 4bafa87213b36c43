import base64
import html
import io
import os
import re
import shutil
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest
import soundfile
from mixtures import scene
from PIL import Image

from flowbss.report import copies, tracks
from flowbss.report.shell import quoted

QUICK = "--graph", "fastica", "--report"


@pytest.fixture
def mixture():
    return np.array([[1, 0.5], [0.3, 1], [1, 1]]) @ np.random.default_rng(0).laplace(0, 0.02, (2, 16000))


def sounds(page):
    return re.findall(r'<audio src="([^"]*)"', page.read_text(encoding="utf-8"))


def decoded(address):
    return io.BytesIO(base64.b64decode(address.partition(",")[2]))


def embedded(address):
    return soundfile.read(decoded(address), always_2d=True)[0].T


def test_the_mixture_is_the_first_chosen_channel_of_several_files(command, audio_file, mixture, tmp_path):
    inputs = [audio_file(each[None], f"{k}.aiff") for k, each in enumerate(mixture)]
    status, out, _ = command("separate", *inputs, "-o", "out", "--channels", "2,3", *QUICK)
    assert (status, out) == (0, "Wrote out/source_1.wav, out/source_2.wav, out/report.html\n")
    page = tmp_path / "out/report.html"
    assert b'<meta name="generator" content="flowbss">' in page.read_bytes()[:300]
    assert sounds(page)[1:] == ["source_1.wav", "source_2.wav"]
    np.testing.assert_allclose(embedded(sounds(page)[0]), mixture[1:2], atol=1e-4)
    assert len(list(page.parent.iterdir())) == 3


def test_a_live_channel_is_heard_in_place_of_a_dead_first_one(command, audio_file, mixture, tmp_path):
    assert command("separate", audio_file(mixture * [[0], [1], [1]]), "-o", "out", *QUICK)[0] == 0
    np.testing.assert_allclose(embedded(sounds(tmp_path / "out/report.html")[0]), mixture[1:2], atol=1e-4)


def test_an_inherited_parameter_is_shown_as_it_ran(command, audio_file, mixture, tmp_path):
    options = "--graph hark_iva --set fft.LENGTH=1024 -o out --report"
    assert command("separate", audio_file(mixture[:2]), *options.split())[0] == 0
    assert "FFT_LENGTH 1024, as upstream" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_only_a_pipe_is_said_to_need_its_sound_again(command, audio_file, mixture, tmp_path):
    (tmp_path / "takes/dev").mkdir(parents=True)
    recording = audio_file(mixture[:2], "takes/dev/in.wav")
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(
        target=(tmp_path / "pipe").write_bytes, args=[recording.read_bytes()], daemon=True
    ).start()
    for name, piped in (("takes/dev/in.wav", False), ("pipe", True)):
        assert command("separate", name, "-o", "out", *QUICK)[0] == 0
        assert ("has to come again" in (tmp_path / "out/report.html").read_text(encoding="utf-8")) == piped


def test_stereo_sources_get_a_stereo_mixture(command, audio_file, mixture, tmp_path):
    options = "--graph nmf_drums --set sink.FORMAT=flac -o out --report"
    assert command("separate", audio_file(mixture[:2]), *options.split())[0] == 0
    heard, *linked = sounds(tmp_path / "out/report.html")
    np.testing.assert_allclose(embedded(heard), mixture[:2], atol=1e-4)
    assert linked == ["source_1.flac", "source_2.flac"]


def test_every_sink_is_shown_on_one_colour_scale(command, audio_file, graph_file, mixture, tmp_path):
    graph = graph_file("""
        args: {input: null, output: null}
        nodes:
          source: {type: AudioSource, INPUT: $input}
          quiet: {type: MultiGain, GAIN: 0.1}
          each: {type: Sink, OUTPUT: $output/a b}
          all: {type: FileSink, OUTPUT: $output/deep/er/all.wav}
        links: [source -> each, source -> quiet -> all]
    """)
    assert command("run", graph, f"input={audio_file(mixture[:2])}", "output=out", "--report")[0] == 0
    page = tmp_path / "out/report.html"
    assert sounds(page)[1:3] == ["a%20b/source_1.wav", "a%20b/source_2.wav"]
    np.testing.assert_allclose([embedded(each)[0] for each in sounds(page)[3:]], mixture[:2] / 10, atol=1e-4)
    pictures = re.findall(r'<img src="([^"]*)" alt="Spectrogram', page.read_text(encoding="utf-8"))
    heard, same, _, quiet, _ = (np.array(Image.open(decoded(each)), float) for each in pictures)
    assert np.abs(heard - same).max() == 0
    assert np.mean(heard - quiet) * 70 / 63 == pytest.approx(20, abs=0.2)


def test_a_pipe_is_heard_too(command, mixture, tmp_path, monkeypatch):
    (tmp_path / "raw").write_bytes(mixture[:2].T.astype("<f4").tobytes())
    layout = [
        f"--set=source.{each}" for each in ("SAMPLING_RATE=16000", "CHANNEL_COUNT=2", "ENCODING=float32")
    ]
    with (tmp_path / "raw").open() as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert command("run", "fastica", "input=-", "output=out", *layout, "--report")[0] == 0
    np.testing.assert_allclose(embedded(sounds(tmp_path / "out/report.html")[0]), mixture[:1], atol=1e-4)


def test_warnings_and_notes_reach_both_the_terminal_and_the_page(command, audio_file, tmp_path):
    options = "-o out --set sink.ENCODING=pcm16 --report"
    status, _, err = command("separate", audio_file(100 * scene(seconds=2)[0]), *options.split())
    page = html.unescape((tmp_path / "out/report.html").read_text(encoding="utf-8"))
    assert status == 0
    assert "were clipped" in err
    assert "2 microphones" in err
    assert all(line.removeprefix("Warning: ") in page for line in err.splitlines())
    assert "No warnings" not in page


def test_a_long_mixture_lies_beside_the_page_until_the_next_report(
    command, audio_file, mixture, tmp_path, monkeypatch
):
    words = "separate", audio_file(mixture[:2]), "-o", "out", *QUICK
    with monkeypatch.context() as patch:
        patch.setattr(copies, "MOST_EMBEDDED", 1000)
        assert command(*words)[0] == command(*words)[0] == 0
    assert sounds(tmp_path / "out/report.html")[0] == "report_audio/mixture.flac"
    np.testing.assert_allclose(soundfile.read("out/report_audio/mixture.flac")[0], mixture[0], atol=1e-4)
    assert command(*words)[0] == 0
    assert not (tmp_path / "out/report_audio").exists()


def test_size_and_memory_do_not_follow_the_length(command, audio_file, graph_file, tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "MOST_EMBEDDED", 0)
    monkeypatch.setattr(tracks, "MOST_COLUMNS", 256)
    graph = graph_file("""
        nodes: {source: {type: AudioSource, INPUT: in.wav}, sink: {type: Sink, OUTPUT: out}}
        links: [source -> sink]
    """)
    sizes, peaks = [], []
    for seconds in (1, 16, 128):  # the first one imports
        audio_file(np.random.default_rng(0).normal(0, 0.1, (1, 16000 * seconds)))
        tracemalloc.start()
        assert command("run", graph, "--report")[0] == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        sizes.append((tmp_path / "out/report.html").stat().st_size)
    assert sizes[2] < 1.1 * sizes[1]
    assert peaks[2] < peaks[1] + 1e6  # the longer one has 7 MB more sound


@pytest.mark.parametrize("name", ["report.html", "report_audio", "report_audio/mixture.flac"])
def test_a_file_of_the_users_is_never_replaced(command, audio_file, mixture, tmp_path, name):
    theirs = tmp_path / "out" / name
    theirs.parent.mkdir(parents=True)
    theirs.write_text("<p>Minutes")
    status, _, err = command("separate", audio_file(mixture), "-o", "out", *QUICK)
    assert (status, theirs.read_text()) == (2, "<p>Minutes")
    assert f"out/{name}" in err
    assert not list(tmp_path.glob("out/*.wav"))


@pytest.mark.parametrize("output", ["-", "null"])
def test_a_run_without_files_has_no_place_for_a_report(command, audio_file, mixture, output):
    status, out, err = command(
        "run", "fastica", f"input={audio_file(mixture)}", f"output={output}", "--report"
    )
    assert (status, out) == (2, "")
    assert "writes no files" in err


def test_a_failed_run_leaves_nothing(command, audio_file, mixture, tmp_path):
    long = np.tile(mixture, 5)
    long[0, -1] = np.nan
    assert command("separate", audio_file(long), "-o", "out", *QUICK)[0] == 2
    assert not (tmp_path / "out").exists()


def test_without_matplotlib_the_flag_is_refused_and_the_demo_still_separates(command, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, err = command("separate", "missing.wav", "-o", "out", "--report")
    assert status == 2
    assert "pip install matplotlib" in err
    status, out, _ = command("demo")
    assert status == 0
    assert "pip install matplotlib" in out
    assert sorted(path.name for path in tmp_path.glob("*/s*")) == [f"source_{k}.wav" for k in (1, 2, 3)]
    assert not list(tmp_path.glob("*/*.html"))


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_a_shell_reads_the_command_back_word_for_word():
    words = ["a b", "it's", '"$HOME"', "`x`;*", "", "two\nlines\\n'", os.fsdecode(b"caf\xe9a"), "é\u202e"]
    line = " ".join(map(quoted, ["printf", r"%s\0", *words]))
    assert line.isprintable()
    printed = subprocess.run(["bash", "-c", line], capture_output=True, check=True).stdout
    assert printed.split(b"\0")[:-1] == list(map(os.fsencode, words))
