import numpy as np
import pytest
import soundfile
from mixtures import RATE, build, chain, noise, run

from flowbss import FlowbssWarning, InputError
from flowbss.io import wav


def test_one_file_for_each_microphone_equals_one_file(audio_file):
    audio = noise(3, 70000)
    audio[2, -5:] = 0
    parts = [audio_file(audio[:2], "a.wav"), audio_file(audio[2:, :-5], "b.wav")]
    assert np.array_equal(chain().run(input=parts, output=None)["sink"], audio)


@pytest.mark.parametrize(("rate", "length", "words"), [(8000, 100, "share a clock"), (RATE, RATE, "lasts")])
def test_files_of_different_recordings_are_refused(audio_file, rate, length, words):
    parts = [audio_file(noise(1, 100), "a.wav"), audio_file(noise(1, length), "b.wav", rate)]
    with pytest.raises(InputError, match=words):
        chain().run(input=parts, output=None)


@pytest.mark.parametrize(("encoding", "step"), [("float32", 0), ("pcm16", 2**-15), ("pcm24", 2**-23)])
@pytest.mark.parametrize("container", ["WAV", "RF64"])
def test_libsndfile_reads_what_we_write(tmp_path, monkeypatch, encoding, step, container):
    if container == "RF64":
        monkeypatch.setattr(wav, "LARGEST_RIFF", 1000)
    audio = noise(2, 1001)
    paths = run(chain().set({"sink.ENCODING": encoding}), audio, packet=300, output=tmp_path)
    assert paths == [tmp_path / "source_1.wav", tmp_path / "source_2.wav"] == sorted(tmp_path.iterdir())
    assert (soundfile.info(paths[0]).format, soundfile.info(paths[0]).samplerate) == (container, RATE)
    np.testing.assert_allclose([soundfile.read(path)[0] for path in paths], audio, atol=step, rtol=0)


def test_integer_output_never_clips_silently(tmp_path):
    with pytest.warns(FlowbssWarning, match="2 samples were clipped"):
        (path,) = run(chain().set({"sink.ENCODING": "pcm16"}), [[2.0, -2.0, 0.0]], output=tmp_path)
    assert soundfile.read(path, dtype="int16")[0].tolist() == [32767, -32768, 0]


def test_a_failed_run_leaves_earlier_results_and_nothing_else(tmp_path):
    (path,) = run(chain(), noise(1, 100), output=tmp_path)
    before = path.read_bytes()
    for folder in (tmp_path, tmp_path / "new" / "deep"):
        with pytest.raises(InputError):
            run(chain(), [[0.0] * 500 + [np.inf]], packet=100, output=folder)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == before


def test_a_result_never_replaces_an_input(audio_file, tmp_path):
    (tmp_path / "link.wav").symlink_to(audio_file(noise(2, 100), "source_2.wav"))
    with pytest.raises(InputError, match="is an input"):
        chain().run(input=tmp_path / "link.wav", output=tmp_path)


def test_two_sinks_cannot_write_the_same_file(tmp_path):
    graph = build({"other": {"type": "Sink", "OUTPUT": "$output"}}, "source -> sink", "source -> other")
    with pytest.raises(InputError, match="would both write"):
        run(graph, noise(1, 10), output=tmp_path)
