"""Results start at the time code at which their recording started."""

import shutil
import struct
import subprocess
from fractions import Fraction

import pytest
import soundfile
from mixtures import RATE, chain, noise

from flowbss import FlowbssWarning
from flowbss.io.marks import is_ours
from flowbss.io.time_code import frame_rate, seconds_of
from flowbss.io.time_reference import read_time_reference

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
REFERENCE = 5_000_000_002  # more than 32 bits hold


def stamped(path, reference=REFERENCE, last=False):
    data = path.read_bytes()
    chunk = b"bext" + struct.pack("<I338xQ256x", 602, reference)
    place = len(data) if last else data.index(b"fmt ")
    path.write_bytes(data[:place] + chunk + data[place:])
    return path


def reference_in(path):
    data = path.read_bytes()
    return struct.unpack_from("<Q", data, data.index(b"bext") + 346)[0]


@pytest.mark.parametrize("format", ["WAV", "RF64"])
@pytest.mark.parametrize("last", [False, True])
def test_every_result_has_the_time_reference(audio_file, tmp_path, format, last):
    path = stamped(audio_file(noise(2, 100), format=format), last=last)
    results = chain().run(input=path, output=tmp_path / "out")["sink"]
    assert [reference_in(each) for each in results] == [REFERENCE] * 2
    assert soundfile.info(results[0]).frames == 100


def test_an_unfinished_wav_gives_it_to_declips_result(audio_file, command, tmp_path):
    path = stamped(audio_file(noise(1, 4000) / 2))
    path.write_bytes(path.read_bytes()[:-400])
    assert command("declip", path, "-o", "out.wav")[0] == 0
    assert reference_in(tmp_path / "out.wav") == REFERENCE


def test_it_is_the_first_files_at_the_rate_of_the_result(audio_file, tmp_path):
    paths = [stamped(audio_file(noise(1, 100), f"{k}.wav"), REFERENCE + 100 * k) for k in (0, 1)]
    graph = chain({"type": "Resample", "SAMPLING_RATE": RATE // 2})
    assert reference_in(graph.run(input=paths, output=tmp_path / "out")["sink"][1]) == REFERENCE // 2


def test_such_results_are_ours_and_always_equal_until_someone_edits_them(audio_file, tmp_path):
    path = stamped(audio_file(noise(1, 100)))
    (result,) = chain().run(input=path, output=tmp_path / "out")["sink"]
    before = result.read_bytes()
    chain().run(input=path, output=tmp_path / "out")
    assert result.read_bytes() == before
    result.write_bytes(before.replace(b"bext\x5a\2\0\0\0\0\0\0", b"bext\x5a\2\0\0Take"))
    assert not is_ours(result)


def test_flac_results_say_that_they_lose_it(audio_file, tmp_path):
    with pytest.warns(FlowbssWarning, match="time code.*FLAC"):
        chain().set({"sink.FORMAT": "flac"}).run(input=stamped(audio_file(noise(2, 100))), output=tmp_path)


@needs_ffmpeg
def test_it_survives_a_conversion_by_ffmpeg(audio_file, tmp_path):
    names = [tmp_path / f"in.{kind}" for kind in ("flac", "caf", "oga", "mka")]
    source = stamped(audio_file(noise(1, 4000) / 2))
    subprocess.run(["ffmpeg", "-v", "fatal", "-i", source, *names], check=True)
    for name in names:
        assert reference_in(chain().run(input=name, output=tmp_path / "out")["sink"][0]) == REFERENCE


@pytest.mark.parametrize(
    "data",
    [
        b"ID3\4\0\0\0\0\0\x30TXXX\0\0\0\x14\0\0\3time_reference\x00123\0",
        b"OggS\x12\0\0\0TIME_REFERENCE=1234\0\0\0",
    ],
)
def test_a_tag_is_read_to_its_end_and_no_further(tmp_path, data):
    (tmp_path / "in").write_bytes(data)
    assert read_time_reference(tmp_path / "in") == 123


@pytest.mark.parametrize(
    ("code", "rates", "seconds"),
    [
        ("10:00:00:05", [25], Fraction(180_001, 5)),
        ("01:00:00:00", [23.98], Fraction(36_036, 10)),
        ("01:00:00:00", [27.3, 29.97], Fraction(36_036, 10)),
        ("01:00:00;00", [29.97], Fraction(107_892 * 1001, 30_000)),
        ("00:01:00;02", [], Fraction(1800 * 1001, 30_000)),
        ("00:01:00;04", [59.94], Fraction(3600 * 1001, 60_000)),
        ("soon", [25], None),
    ],
)
def test_a_time_code_counts_frames(code, rates, seconds):
    assert seconds_of(code, frame_rate(rates)) == seconds
