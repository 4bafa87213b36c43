"""Videos and other containers: their sound tracks, and the time of their picture."""

import logging
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from mixtures import RATE, chain, noise

from flowbss import FlowbssWarning, InputError
from flowbss.io.container import Container
from flowbss.io.stamps import Picture, Sound
from flowbss.io.timeline import Timeline

pytestmark = pytest.mark.filterwarnings("error::flowbss.FlowbssWarning")
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")

AUDIO = np.round(noise(2, 2 * RATE) * 64) / 256
SPLIT = "-filter_complex [0:a]pan=mono|c0=c0[a];[0:a]pan=mono|c0=c1{}[b] -map 1 -map [a] -map [b]"


@pytest.fixture
def film(audio_file, tmp_path):
    """ffmpeg's input 0 is AUDIO, and input 1 is a picture. Each may start late."""

    def make(name, options="", picture=2.0, delays=(0, 0)):
        words = ["-itsoffset", str(delays[0]), "-i", audio_file(AUDIO, subtype="PCM_16")]
        words += f"-itsoffset {delays[1]} -f lavfi -i color=s=16x16:r=25:d={picture}".split()
        words += f"-c:v mpeg4 -bf 2 -c:a pcm_s16le {options}".split()
        subprocess.run(["ffmpeg", "-v", "error", *words, tmp_path / name], check=True)
        return tmp_path / name

    return make


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "flowbss")
    return lambda: caplog.messages


def read(path, **settings):
    graph = chain().set({f"source.{name}": value for name, value in settings.items()})
    return graph.run(input=path, output=None)["sink"]


@needs_ffmpeg
@pytest.mark.parametrize(("name", "options"), [("film.mkv", ""), ("sound.mka", "-vn")])
def test_a_gap_in_the_time_stamps_is_filled_with_silence(film, name, options):
    path = film(name, f"-af asetnsamples=800,aselect=not(between(n\\,10\\,19)) {options}")
    with pytest.warns(FlowbssWarning, match="missing for 0.50 s at 0.50 s") as caught:
        found = read(path)
    expected = AUDIO.copy()
    expected[:, RATE // 2 : RATE] = 0
    assert np.array_equal(found, expected) and len(caught) == 1


@needs_ffmpeg
def test_a_gap_in_an_ogg_file_is_filled_too(film):
    with pytest.warns(FlowbssWarning, match="filled with silence"):
        found = read(
            film("in.oga", "-vn -c:a libvorbis -page_duration 1000 -af aselect=not(between(t\\,0.5\\,1))")
        )
    assert abs(found.shape[1] - AUDIO.shape[1]) < 200


@needs_ffmpeg
def test_sound_is_padded_to_the_first_and_the_last_frame(film, notes):
    found = read(film("film.mkv", picture=3, delays=(0.4, 0)))
    assert np.array_equal(found, np.pad(AUDIO, ((0, 0), (6400, 9600))))
    (note,) = notes()
    assert "starts 0.40 s after the picture" in note and "ends 0.60 s before" in note


@needs_ffmpeg
def test_sound_from_before_the_first_frame_is_trimmed(film, notes):
    assert np.array_equal(read(film("film.mkv", picture=1, delays=(0, 0.4))), AUDIO[:, 6400:])
    assert "starts 0.40 s before the picture" in notes()[0]


@needs_ffmpeg
@pytest.mark.parametrize(
    ("name", "options", "picture"),
    [
        ("film.mp4", "", 2),
        ("film.mkv", "", 2),
        ("film.ts", "", 2),
        ("fragments.mp4", "-vf fps=10 -movflags frag_keyframe+empty_moov", 2),
        ("cover.m4a", "-c:v mjpeg -bf 0 -disposition:v attached_pic", 0.04),
    ],
)
def test_an_ordinary_file_is_read_just_as_it_decodes(film, notes, name, options, picture):
    path = film(name, f"-map 0 -map 1 -c:a aac {options}", picture)
    plain = subprocess.run(["ffmpeg", "-i", path, "-f", "f32le", "-"], capture_output=True, check=True).stdout
    assert np.array_equal(read(path), np.frombuffer(plain, "<f4").reshape(-1, 2).T)
    assert not notes()


def timeline(lags, picture=None):
    """Of packets of 20 ms."""
    times = np.maximum.accumulate(np.arange(len(lags)) / 50 + lags)  # as ffmpeg gives them
    return Timeline([Sound(times, np.full(len(lags), RATE // 50))], RATE, True, picture)


PACKETS = np.arange(500)
TEN_SECONDS = Picture(0, 10, 0.04, 10)


@pytest.mark.parametrize(
    "lags",
    [0.003 * noise(500), 0.02 * noise(500), PACKETS / 10_000, 3.0 * (PACKETS == 100), -0.02 * (PACKETS > 99)],
    ids=["jitter", "strong jitter", "drift", "one wrong stamp", "overlap"],
)
def test_uneven_time_stamps_change_nothing(lags):
    found = timeline(lags, TEN_SECONDS)
    assert (found.length, found.placements[0].skipped, found.remark) == (10 * RATE, 0, "")


def test_single_lost_packets_are_filled_in_spite_of_jitter():
    found = timeline(0.02 * (PACKETS // 50) + 0.002 * noise(500))
    assert abs(found.length / RATE - 10.18) < 0.002 and "9 gaps" in found.remark


@pytest.mark.parametrize(
    ("lags", "picture"),
    [
        (36_000.0 * (PACKETS > 99), None),
        (100.0 * (PACKETS // 10), None),
        (np.full(500, 36_000.0), TEN_SECONDS),
        (np.full(500, -36_000.0), TEN_SECONDS),
        (np.zeros(500), Picture(0, 36_000, 0.04, 11)),
    ],
)
def test_absurd_time_stamps_are_named_and_not_followed(lags, picture):
    found = timeline(lags, picture)
    assert 10 <= found.length / RATE < 180 and found.is_flawed and "implausible" in found.remark


def test_frames_that_are_really_there_are_padded_for_however_long():
    assert timeline(np.zeros(500), Picture(0, 7200, 0.04, 7200)).length == 7200 * RATE


@needs_ffmpeg
def test_a_mono_track_for_each_microphone_is_joined_and_keeps_the_time_code(film, notes, tmp_path):
    path = film("film.mov", SPLIT.format("") + " -timecode 10:00:00:05")
    paths = chain().run(input=path, output=tmp_path / "out")["sink"]
    assert np.array_equal([soundfile.read(each)[0] for each in paths], AUDIO)
    assert notes() == [f"{path} has 2 mono sound tracks, which are joined as channels."]
    assert (36_000 * RATE + RATE // 5).to_bytes(8, "little") in paths[0].read_bytes()[:800]


@needs_ffmpeg
def test_tracks_of_different_spans_are_listed_and_can_be_joined_by_choice(film, command):
    path = film("film.mkv", SPLIT.format(",atrim=start=1"))
    status, _, err = command("separate", path, "-o", "out")
    assert (status, "2 (mono, 16000 Hz, pcm_s16le, 1.0 to 2.0 s)" in err, "--tracks" in err) == (
        2,
        True,
        True,
    )
    assert command("declip", path, "--tracks", "2,1", "--set", "declip.ENABLED=false", "-o", "a.wav")[0] == 0
    expected = [AUDIO[1] * (np.arange(2 * RATE) >= RATE), AUDIO[0]]
    assert np.array_equal(soundfile.read(Path("a.wav"))[0].T, expected)


@needs_ffmpeg
def test_a_first_track_of_two_channels_is_read_with_a_warning_that_lists_the_others(film):
    path = film("film.mkv", "-map 1 -map 0 -map 0 -ar:a:1 8000 -metadata:s:a:1 language=fra")
    with pytest.warns(FlowbssWarning, match=r"2 \(stereo, 8000 Hz, pcm_s16le, fra\).*--tracks"):
        assert np.array_equal(read(path), AUDIO)
    for tracks, words in [([3], "no sound track 3"), ([1, 2], "differ in rate")]:
        with pytest.raises(InputError, match=words):
            read(path, TRACKS=tracks)


def test_a_file_of_one_track_has_no_second(audio_file):
    assert np.array_equal(read(audio_file(AUDIO), TRACKS=[1]), AUDIO)
    with pytest.raises(InputError, match=r"no sound track 2.*--channels"):
        read(audio_file(AUDIO), TRACKS=[2])


@pytest.mark.parametrize(
    ("second", "together"),
    [
        ("[0x2](und): Audio: pcm_s24le, 48000 Hz, 1 channels (FR), s32", True),
        ("(fra): Audio: aac (LC), 48000 Hz, mono, fltp", False),
        ("(eng): Audio: aac (LC), 48000 Hz, mono, fltp (comment)", False),
        ("(eng): Audio: aac (LC), 44100 Hz, mono, fltp", False),
        ("(eng): Audio: ac3, 48000 Hz, 5.1(side), fltp", False),
    ],
)
def test_only_mono_tracks_of_one_rate_and_language_may_be_microphones(second, together):
    description = f"  Stream #0:0(eng): Audio: aac (LC), 48000 Hz, mono, fltp\n  Stream #0:1{second}"
    assert Container.parse(description).may_be_microphones == together
