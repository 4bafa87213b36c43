import numpy as np
import pytest
import soundfile
from mixtures import RATE, build, noise, run

from flowbss import FlowbssWarning, InputError


def to_one_file(**parameters):
    return build({"sink": {"type": "FileSink", "OUTPUT": "$output", **parameters}}, "source -> sink")


@pytest.mark.parametrize(
    ("name", "subtype", "error"),
    [("a.wav", "FLOAT", 0), ("a.FLAC", "PCM_24", 2**-24), ("a.ogg", "VORBIS", 0.1)],
)
def test_all_channels_go_to_one_file_in_the_format_of_its_extension(tmp_path, name, subtype, error):
    audio = (0.5 * np.sin(np.arange(20000) * np.array([[0.1], [0.2], [0.3]]))).astype(np.float32)
    assert run(to_one_file(), audio, packet=9000, output=tmp_path / name) == [tmp_path / name]
    assert list(tmp_path.iterdir()) == [tmp_path / name]
    assert (soundfile.info(tmp_path / name).subtype, soundfile.info(tmp_path / name).samplerate) == (
        subtype,
        RATE,
    )
    np.testing.assert_allclose(soundfile.read(tmp_path / name)[0].T, audio, atol=error, rtol=0)


@pytest.mark.parametrize("channels", [1, 3])
def test_a_null_output_gives_channels_by_samples(channels):
    assert np.array_equal(run(to_one_file(), noise(channels, 100)), noise(channels, 100))


def test_a_pipe_gets_the_channels_interleaved(capfdbinary):
    to_one_file().run(input=(noise(2, 100), RATE), output="-")
    assert capfdbinary.readouterr().out == noise(2, 100).T.tobytes()


def test_peaks_above_one_are_kept_in_floats_and_clipped_with_a_warning_in_flac(tmp_path):
    (path,) = run(to_one_file(), [[2.0, -2.0, 0.5]], output=tmp_path / "a.wav")
    assert soundfile.read(path)[0].tolist() == [2, -2, 0.5]
    with pytest.warns(FlowbssWarning, match="2 samples were clipped"):
        (path,) = run(to_one_file(ENCODING="pcm16"), [[2.0, -2.0, 0.5]], output=tmp_path / "a.flac")
    assert soundfile.read(path, dtype="int16")[0].tolist() == [32767, -32768, 16384]


@pytest.mark.parametrize(
    ("name", "rate", "channels", "words"),
    [
        ("a.mp3", RATE, 1, "ending in .wav"),
        ("a.flac", RATE, 9, "8 channels at most"),
        ("a.flac", 88201, 1, "multiples of 10"),
        ("a.ogg", 384000, 1, "200000 Hz at most"),
        ("a.ogg", 48000, 6, "only the bass"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_up_front(tmp_path, name, rate, channels, words):
    with pytest.raises(InputError, match=words):
        run(to_one_file(), noise(channels, 10), rate, output=tmp_path / name)
    assert not any(tmp_path.iterdir())


def test_the_file_never_replaces_its_input(audio_file):
    path = audio_file(noise(1, 10))
    with pytest.raises(InputError, match="is an input"):
        to_one_file().run(input=path, output=path)
