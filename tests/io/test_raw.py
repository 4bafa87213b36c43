"""Files and pipes of PCM with no header."""

import os
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from mixtures import RATE, chain, scene

from flowbss import FlowbssWarning
from flowbss.io.raw_encodings import RAW_WIDTHS, misfit
from flowbss.io.signatures import START, is_audio_file

pytestmark = pytest.mark.filterwarnings("error::flowbss.FlowbssWarning")
needs_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")

AUDIO = scene(seconds=3)[0]
AUDIO = AUDIO / np.abs(AUDIO).max() / 2


def encoded(encoding, audio=AUDIO):
    if encoding == "float32":
        return audio.T.astype("<f4").tobytes()
    words = np.ascontiguousarray(audio.T.astype(float) * 2**31).astype("<i4")
    return words.view(np.uint8).reshape(-1, 4)[:, -RAW_WIDTHS[encoding] :].tobytes()


def read(path, encoding=None, channels=2):
    settings = {"source.SAMPLING_RATE": RATE, "source.CHANNEL_COUNT": channels, "source.ENCODING": encoding}
    return chain().set(settings).run(input=path, output=None)["sink"]


@pytest.fixture
def given(tmp_path):
    def write(data, kind="file", name="in.raw"):
        path = tmp_path / name
        if kind == "file":
            path.write_bytes(data)
        else:
            os.mkfifo(path)
            threading.Thread(target=path.write_bytes, args=[data], daemon=True).start()
        return path

    return write


KINDS = ["file", pytest.param("pipe", marks=needs_pipes)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("encoding", [None, *RAW_WIDTHS])
def test_raw_pcm_is_read_with_the_settings_of_standard_input(given, kind, encoding):
    found = read(given(encoded(encoding or "pcm16"), kind), encoding)
    np.testing.assert_allclose(found, AUDIO, atol=2**-15)


@pytest.mark.parametrize("kind", KINDS)
def test_each_microphone_can_have_its_own(given, kind):
    paths = [given(encoded("pcm16", AUDIO[[k]]), kind, f"{k}.pcm") for k in (0, 1)]
    np.testing.assert_allclose(read(paths, channels=1), AUDIO, atol=2**-15)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("format", ["WAV", "FLAC", "MP3"])
def test_a_file_with_a_header_is_read_by_it_whatever_the_settings(audio_file, given, kind, format):
    path = audio_file(AUDIO, rate=22050, subtype=None, format=format)
    found = read(given(path.read_bytes(), kind), "pcm32", channels=3)
    np.testing.assert_allclose(found, soundfile.read(path)[0].T, atol=1e-6)


@pytest.mark.parametrize("start", [b"\xff\xfb\x90\0", b"\xff\xf1\x50\x80", b"\xff\xff", b"G\0"])
def test_samples_that_start_like_mp3_or_the_like_are_still_samples(start):
    assert not is_audio_file((start + encoded("pcm16"))[:START])


def test_the_refusal_gives_flags_that_work(given, command):
    path = given(encoded("pcm32"))
    status, _, err = command("declip", path, "-o", "out.wav")
    assert (status, "has no header" in err) == (2, True)
    assert command("declip", path, "-o", "out.wav", *err.splitlines()[-1].split())[0] == 0
    np.testing.assert_allclose(soundfile.read("out.wav")[0].T, AUDIO, atol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_the_wrong_encoding_is_warned_of_even_after_silence(given, kind):
    with pytest.warns(FlowbssWarning, match="read as pcm16, but its samples look like pcm32"):
        read(given(bytes(120_000) + encoded("pcm32"), kind))


@pytest.mark.parametrize("gain", [1.9, 0.02])
@pytest.mark.parametrize("true", RAW_WIDTHS)
def test_each_encoding_is_told_from_the_others(true, gain):
    data = encoded(true, gain * AUDIO)
    assert {used for used in RAW_WIDTHS if f"look like {true}" in misfit(data, used)} == {*RAW_WIDTHS} - {
        true
    }
    assert not misfit(data, true)


def test_16_bits_within_32_and_big_endian_samples_do_not_pass_for_pcm16():
    samples = np.frombuffer(encoded("pcm16"), "<i2")
    assert "look like pcm32" in misfit((samples.astype("<i4") << 16).tobytes(), "pcm16")
    assert "big-endian" in misfit(samples.byteswap().tobytes(), "pcm16")


@pytest.mark.parametrize("gain", [0.05, 10])
@pytest.mark.parametrize("true", ["pcm24", "pcm32"])
def test_few_bits_or_clipping_do_not_mislead(true, gain):
    audio = (np.round(gain * AUDIO.astype(float) * 2**15) / 2**15).clip(-1, 1 - 2**-31)
    assert not misfit(encoded(true, audio), true)
    assert f"look like {true}" in misfit(encoded(true, audio), "pcm16")


def test_a_dead_channel_does_not_hide_the_encoding():
    assert "look like pcm32" in misfit(
        encoded("pcm32", np.pad(AUDIO, ((0, 2), (0, 0)))[[0, 1, 0, 3]]), "pcm16"
    )


def test_live_takes_a_raw_file_as_its_device(given, command):
    words = (
        "live",
        "--device",
        given(encoded("pcm32")),
        "--rate",
        RATE,
        "--channels",
        2,
        "--encoding",
        "pcm32",
    )
    assert command(*words, "--graph", "fastica", "-o", "take")[0] == 0
    np.testing.assert_allclose(soundfile.read(Path("take/mixture.wav"))[0].T, AUDIO, atol=1e-6)
    status, _, err = command(*words, "-o", "-")
    assert (status, "Sink.ENCODING" in err) == (2, True)
