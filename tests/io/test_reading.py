"""Files as recorders, phones and editors leave them."""

import os
import shutil
import struct
import subprocess
import sys
import tempfile
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import RATE, chain, noise, scene

from flowbss import FlowbssWarning, InputError
from flowbss.engine.graph import schedule
from flowbss.io.readers import FileReader

pytestmark = pytest.mark.filterwarnings("error::flowbss.FlowbssWarning")
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")

AUDIO = np.round(noise(2, 20001) * 64) / 128  # exact even in 8 bits
TONES = (0.4 * np.sin(np.outer([0.11, 0.17], np.arange(3 * RATE)))).astype(np.float32)
HISS = noise(2, 4 * RATE) / 4


def read(*paths, count=1000):
    reader = FileReader([Path(path) for path in paths])
    blocks = []
    try:
        while (block := reader.read(count)) is not None:
            blocks.append(block)
    finally:
        reader.close()
    audio = np.concatenate(blocks, axis=1)
    assert audio.shape == (reader.channels, reader.length)
    return audio


def patched(path, after, offset, layout, *values):
    data = bytearray(path.read_bytes())
    struct.pack_into(layout, data, data.index(after) + offset, *values)
    path.write_bytes(data)
    return path


def cut(path):
    data = path.read_bytes()
    path.write_bytes(data[: len(data) * 2 // 3])
    return path


def ffmpeg(*words):
    return subprocess.run(["ffmpeg", "-v", "error", *words], stdout=subprocess.PIPE, check=True).stdout


@pytest.fixture
def no_ffmpeg(monkeypatch):
    monkeypatch.setenv("PATH", "")


@pytest.fixture
def piped(monkeypatch, tmp_path):
    """Puts bytes on standard input. No copy of them may be left behind."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    out, into = os.pipe()

    def send(data):
        with os.fdopen(into, "wb") as pipe:
            pipe.write(data)

    with os.fdopen(out) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        yield lambda data: threading.Thread(target=send, args=[data], daemon=True).start()
    assert not list(scratch.iterdir())


PCM = ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"]


@pytest.mark.parametrize(
    ("format", "subtype"),
    [(format, subtype) for format in ("WAV", "WAVEX", "RF64") for subtype in PCM]
    + [(format, "PCM_24") for format in ("FLAC", "AIFF", "CAF", "W64", "AU")],
)
def test_a_lossless_file_gives_its_samples_whatever_its_extension(audio_file, no_ffmpeg, format, subtype):
    assert np.array_equal(read(audio_file(AUDIO, "in.RAW.MP3", subtype=subtype, format=format)), AUDIO)


@pytest.mark.parametrize(("format", "subtype"), [("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", None)])
def test_a_lossy_file_read_in_blocks_is_aligned_and_equals_a_whole_read(audio_file, format, subtype):
    path = audio_file(TONES, subtype=subtype, format=format)
    found = read(path, count=333)
    np.testing.assert_allclose(found, soundfile.read(path)[0].T, atol=1e-6)
    assert np.std(found - TONES) < 0.02


@pytest.mark.parametrize("tail", [b"", b"LIST\4\0\0\0INFO", b"TAG" + b"x" * 125, bytes(500)])
def test_metadata_around_the_samples_is_not_taken_for_sound(audio_file, tail):
    path = audio_file(AUDIO[:1], subtype="PCM_24")  # an odd number of bytes
    data = path.read_bytes()
    body = b"WAVEbext" + struct.pack("<I", 603) + bytes(604) + data[12:] + tail
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    assert np.array_equal(read(path), AUDIO[:1])


def test_a_tag_after_a_flac_is_no_damage(audio_file):
    path = audio_file(AUDIO, "in.flac", subtype="PCM_16")
    path.write_bytes(path.read_bytes() + b"TAG" + b"x" * 125)
    assert np.array_equal(read(path), AUDIO)


@pytest.mark.parametrize(
    ("format", "subtype", "patch"),
    [("WAV", subtype, (b"data", 4, "<I", 0)) for subtype in PCM]
    + [("WAVEX", "FLOAT", (b"data", 4, "<I", size)) for size in (2**31 - 4096, 2**31, 2**32 - 1)]
    + [
        ("RF64", "PCM_16", (b"ds64", 8, "<QQQ", 0, 0, 0)),
        ("CAF", "PCM_24", (b"data", 4, ">q", -1)),
        ("CAF", "FLOAT", (b"data", 4, ">q", -1)),
        ("AIFF", "PCM_16", (b"SSND", 4, ">I", 0)),
        ("FLAC", "PCM_16", (b"fLaC", 22, ">I", 0)),
    ],
)
def test_a_header_with_no_length_gives_all_the_sound(audio_file, no_ffmpeg, format, subtype, patch):
    assert np.array_equal(read(patched(audio_file(AUDIO, subtype=subtype, format=format), *patch)), AUDIO)


@pytest.mark.parametrize(
    ("format", "patch"),
    [
        ("WAV", (b"data", 4, "<I", 4000)),
        ("WAV", (b"data", 4, "<I", 10**9)),
        ("RF64", (b"ds64", 16, "<Q", 2**60)),
        ("AIFF", (b"SSND", 4, ">I", 10**9)),
        ("FLAC", (b"fLaC", 22, ">I", 2**32 - 1)),
    ],
)
def test_nodes_are_told_the_true_length_when_a_header_lies(audio_file, format, patch):
    path = patched(audio_file(AUDIO, subtype="PCM_16", format=format), *patch)
    scheduler = schedule(chain(), {"input": path, "output": None})
    assert scheduler.stages["sink"].node.expected_duration == AUDIO.shape[1] / RATE
    with pytest.warns(FlowbssWarning, match="1.3 s"):
        assert np.array_equal(scheduler.run()["sink"], AUDIO)


@pytest.mark.parametrize(
    ("format", "subtype"),
    [(format, None) for format in ("WAV", "RF64", "W64", "AIFF", "AU", "CAF", "FLAC", "OGG", "MP3")]
    + [("OGG", "OPUS"), ("WAV", "ULAW")],
)
def test_a_cut_file_is_read_as_far_as_it_goes_with_one_warning(audio_file, no_ffmpeg, format, subtype):
    path = audio_file(HISS, subtype=subtype, format=format)
    whole = read(path)
    with pytest.warns(FlowbssWarning, match="in.wav is cut short") as caught:
        found = read(cut(path))
    assert len(caught) == 1
    assert 0.45 < found.shape[1] / whole.shape[1] < 0.7
    assert np.array_equal(found, whole[:, : found.shape[1]])


@pytest.fixture
def underestimated_mp3(audio_file):
    """Loud at first and then silent, with no first frame to state its length."""
    audio = np.concatenate([HISS[:, :RATE], np.zeros((2, 8 * RATE)), HISS[:, :RATE]], axis=1)
    path = audio_file(audio, subtype=None, format="MP3", bitrate_mode="VARIABLE")
    data = path.read_bytes()
    path.write_bytes(data[data.index(data[:2], data.index(b"LAME")) :])
    assert soundfile.info(path).duration < 9
    return path


@needs_ffmpeg
def test_an_mp3_that_libsndfile_would_stop_early_in_is_read_to_its_end(underestimated_mp3):
    assert 10 <= read(underestimated_mp3).shape[1] / RATE < 10.2


def test_without_ffmpeg_the_unread_part_of_an_mp3_is_warned_of(underestimated_mp3, no_ffmpeg):
    with pytest.warns(FlowbssWarning, match="seems to go on after"):
        read(underestimated_mp3)


@pytest.mark.parametrize("between", [b"", b"TAG" + b"x" * 125 + b"ID3\4\0\0\0\0\1\0" + bytes(128)])
def test_mp3s_that_were_joined_are_read_whole_and_in_silence(audio_file, no_ffmpeg, capfd, between):
    parts = [audio_file(each, f"{k}.mp3", subtype=None) for k, each in enumerate([TONES, HISS, TONES])]
    joined = parts[0].with_name("joined.mp3")
    joined.write_bytes(between.join(part.read_bytes() for part in parts))
    assert np.array_equal(read(joined), np.concatenate([read(part) for part in parts], axis=1))
    with pytest.warns(FlowbssWarning, match="cut short"):
        read(cut(joined))
    assert not capfd.readouterr().err


@needs_ffmpeg
def test_joined_mp3s_that_only_ffmpeg_reads_to_the_end_are_not_called_damaged(underestimated_mp3):
    data = underestimated_mp3.read_bytes()
    underestimated_mp3.write_bytes(data + b"TAG" + b"x" * 125 + b"ID3\4\0\0\0\0\1\0" + bytes(128) + data)
    assert 20 <= read(underestimated_mp3).shape[1] / RATE < 20.4


@needs_ffmpeg
def test_mp3_agrees_with_ffmpeg(audio_file):
    path = audio_file(TONES, subtype=None, format="MP3")
    theirs = np.frombuffer(ffmpeg("-i", path, "-f", "f32le", "-"), "<f4").reshape(-1, 2).T
    np.testing.assert_allclose(read(path), theirs, atol=1e-4)


@needs_ffmpeg
def test_m4a_and_video_are_read_through_ffmpeg_whatever_their_names(audio_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ffmpeg(
        *("-i", audio_file(AUDIO, subtype="PCM_16"), "-f", "lavfi", "-i", "color=size=16x16:duration=1"),
        *("-map", "1", "-map", "0", "-c:v", "mjpeg", "-c:a", "alac", "film.mov"),
        *("-map", "1", "-c:v", "mjpeg", "mute.mov"),
        *("-map", "0", "-movflags", "faststart", "memo.m4a"),
    )
    odd = Path("film.mov").rename("-concat:é $x %03d|'.png")
    assert np.array_equal(read(odd), AUDIO)
    assert 0 <= read("memo.m4a").shape[1] - AUDIO.shape[1] < 1024
    with pytest.warns(FlowbssWarning, match="cut short"):
        assert read(cut(Path("memo.m4a"))).shape[1] < AUDIO.shape[1]
    for path, words in [("mute.mov", "has no sound track"), (cut(odd), "cut short before its index")]:
        with pytest.raises(InputError, match=words):
            read(path)


@needs_ffmpeg
def test_a_playlist_is_not_followed(audio_file, tmp_path):
    audio_file(AUDIO)
    (tmp_path / "list.m4a").write_text("ffconcat version 1.0\nfile in.wav\n")
    with pytest.raises(InputError, match="is not audio"):
        read(tmp_path / "list.m4a")


def test_without_ffmpeg_an_m4a_says_to_install_it(tmp_path, no_ffmpeg):
    (tmp_path / "memo.m4a").write_bytes(b"\0\0\0\x1cftypM4A " + bytes(100))
    with pytest.raises(InputError, match="install ffmpeg"):
        read(tmp_path / "memo.m4a")


@pytest.mark.parametrize("name", ["a b, ç.WAV", "$input ${x} 100%d", "-o.wav", "a:b=c", "device:usb.wav"])
def test_any_name_will_do(audio_file, command, name):
    audio_file(AUDIO, name, format="WAV")
    assert np.array_equal(chain().run(input=name, output=None)["sink"], AUDIO)
    assert command("separate", "--graph", "fastica", "-o", "out", "--", name)[0] == 0


def test_a_wav_of_unknown_length_on_standard_input_gives_the_files_result(audio_file, piped, command):
    path = audio_file(scene(seconds=2)[0])
    piped(patched(Path(shutil.copy(path, "copy.wav")), b"data", 4, "<I", 2**32 - 1).read_bytes())
    for source, output in [(path, "file"), ("-", "pipe")]:
        assert command("separate", source, "--graph", "fastica", "-o", output)[0] == 0
    assert Path("pipe/source_2.wav").read_bytes() == Path("file/source_2.wav").read_bytes()


@pytest.mark.parametrize(("data", "words"), [(b"", "is empty"), (bytes(999), "For raw PCM")])
def test_standard_input_without_an_audio_file_is_refused(piped, command, data, words):
    piped(data)
    status, _, err = command("separate", "-", "-o", "out")
    assert (status, err.startswith("standard input"), words in err) == (2, True, True), err


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_named_pipes_can_be_written_in_any_order(audio_file, tmp_path):
    pipes = [tmp_path / "left", tmp_path / "right"]
    contents = [audio_file(row, "in.flac", subtype="PCM_16").read_bytes() for row in AUDIO]
    for pipe in pipes:
        os.mkfifo(pipe)
    threading.Thread(target=lambda: [pipes[k].write_bytes(contents[k]) for k in (1, 0)], daemon=True).start()
    assert np.array_equal(read(*pipes), AUDIO)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (np.nan, "nan at 1.250 s"),
        (-np.inf, "-inf at 1.250 s"),
        (1e300, "1e+300 at 1.250 s, which is too large"),
    ],
)
def test_a_sample_that_cannot_be_used_is_named_with_its_time(audio_file, command, value, words):
    audio = AUDIO.astype(np.float64)
    audio[1, 20000] = value
    status, _, err = command(
        "separate", audio_file(audio, subtype="DOUBLE"), "--graph", "fastica", "-o", "out"
    )
    assert (status, f"channel 2 is {words}" in err, Path("out").exists()) == (2, True, False), err


def test_a_file_without_permission_is_named(audio_file, monkeypatch):
    def refuse(path, *_, **__):
        raise PermissionError(13, "Permission denied", str(path))

    path = audio_file(AUDIO)
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(InputError, match=r"in.wav cannot be read: Permission denied\.$"):
        read(path)


@pytest.mark.parametrize(
    ("patch", "words"),
    [
        ((10, "<H", 65535), "65535 channels"),
        ((10, "<H", 0), "0 channels"),
        ((12, "<I", 2**32 - 1), "4294967295 Hz"),
        ((12, "<I", 0), "0 Hz"),
    ],
)
def test_a_format_past_the_limits_is_refused_from_the_header(audio_file, patch, words):
    with pytest.raises(InputError, match=words):
        FileReader([patched(audio_file(AUDIO), b"fmt ", *patch)])


def test_the_limit_on_channels_holds_for_all_files_together(audio_file):
    with pytest.raises(InputError, match="66 channels"):
        chain().run(input=[audio_file(noise(33, 100))] * 2, output=None)


def test_the_limit_and_the_check_of_samples_hold_only_for_the_chosen_channels(audio_file):
    audio = noise(128, 200).astype(np.float64)
    audio[[1, 110], 160] = 1e300, np.nan
    path = audio_file(audio, subtype="DOUBLE")
    for source in path, (audio, RATE):
        found = chain().set({"source.CHANNELS": [1, 100]}).run(input=source, output=None)["sink"]
        assert np.array_equal(found, audio[[0, 99]])
    with pytest.raises(InputError, match=r"channel 111 is nan at 0\.010 s"):
        chain().set({"source.CHANNELS": [1, 111]}).run(input=path, output=None)


@settings(max_examples=100)
@given(
    format=st.sampled_from(["WAV", "WAVEX", "RF64", "CAF", "AIFF", "FLAC"]),
    changes=st.dictionaries(st.integers(4, 110), st.sampled_from([0, 1, 127, 128, 255]), max_size=4),
)
def test_a_garbled_header_gives_finite_audio_of_the_stated_length_or_our_error(
    audio_file, no_ffmpeg, format, changes
):
    path = audio_file(AUDIO[:, :2000], subtype="PCM_16", format=format)
    path.write_bytes(bytes(changes.get(place, byte) for place, byte in enumerate(path.read_bytes())))
    try:
        with warnings.catch_warnings(action="ignore", category=FlowbssWarning):
            assert np.isfinite(read(path)).all()
    except InputError as error:
        assert "in.wav" in str(error)
