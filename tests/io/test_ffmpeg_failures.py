"""A failure of ffmpeg is not the file's fault. Shell scripts stand in for a broken or killed one."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from mixtures import RATE, noise, scene

from flowbss import FlowbssError, InputError
from flowbss.io.ffmpeg_exit import Exit
from flowbss.io.readers import FileReader

FFMPEG = shutil.which("ffmpeg")
pytestmark = pytest.mark.skipif(not FFMPEG or os.name != "posix", reason="needs ffmpeg and a shell")
HALF = f'"{FFMPEG}" "$@" 2>/dev/null | head -c 100001'
NO_LIBRARY = "error while loading shared libraries: libavcodec.so.59"


@pytest.fixture(scope="module")
def memo(tmp_path_factory):
    path = tmp_path_factory.mktemp("recordings") / "memo.m4a"
    words = f"-v error -f f32le -ar {RATE} -ac 2 -i - -c:a alac".split()
    subprocess.run([FFMPEG, *words, path], input=scene(seconds=2)[0].T.astype("<f4").tobytes(), check=True)
    return path


@pytest.fixture
def install(tmp_path, monkeypatch):
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def write(script, shell="/bin/sh"):
        (folder / "ffmpeg").write_text(f"#!{shell}\n{script}\n")
        (folder / "ffmpeg").chmod(0o755)

    return write


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (f"echo '{NO_LIBRARY}' >&2; exit 127", NO_LIBRARY),
        ("echo 'Unrecognized option' >&2; exit 1", "Unrecognized option"),
        ("exit 0", "gave no sound"),
        ("echo 'This command needs to be installed first'", "in place of sound"),
        ("kill -KILL $$", "was killed by SIGKILL"),
        (f"{HALF}; kill -KILL $$", "was killed by SIGKILL"),
        (f"{HALF}; echo 'Killed' >&2; exit 137", "status 137"),
        (f"{HALF}; exit 255", "was interrupted"),
        (f"{HALF}; exit 1", "failed with status 1"),
        (f"{HALF}; echo 'Cannot allocate memory' >&2; exit 1", "Cannot allocate memory"),
    ],
)
def test_a_failing_ffmpeg_is_named_with_its_words_and_nothing_is_written(
    memo, install, command, script, words
):
    install(script)
    status, _, err = command("separate", memo, "--graph", "fastica", "-o", "out")
    assert (status, "because ffmpeg" in err, words in err) == (1, True, True), err
    assert "FlowbssError" not in err
    assert not Path("out").exists()


def test_an_ffmpeg_that_cannot_start_is_named(memo, install, command, tmp_path):
    install("", shell=tmp_path / "missing")
    status, _, err = command("separate", memo, "-o", "out")
    assert (status, "bin/ffmpeg) could not be started" in err) == (1, True), err


def test_a_kill_after_the_length_was_found_is_not_taken_for_a_changed_file(memo, install):
    install(f'exec "{FFMPEG}" "$@"')
    reader = FileReader([memo])
    install(f"{HALF}; kill -KILL $$")
    with pytest.raises(FlowbssError, match="was killed"):
        reader.read(reader.length)


def test_a_file_that_only_ffmpeg_reads_to_its_end_is_not_cut_when_ffmpeg_fails(tmp_path, install):
    parts = [tmp_path / "first.ogg", tmp_path / "second.ogg"]
    for part in parts:
        soundfile.write(part, noise(2, 4 * RATE).T / 4, RATE)
    (joined := tmp_path / "joined.ogg").write_bytes(b"".join(part.read_bytes() for part in parts))
    install("kill -KILL $$")
    with pytest.raises(FlowbssError, match="was killed"):
        FileReader([joined])


def test_a_working_ffmpeg_that_refuses_a_file_blames_the_file_and_says_why(tmp_path):
    (tmp_path / "noise.m4a").write_bytes(np.random.default_rng(0).bytes(999))
    with pytest.raises(InputError, match=r"is not audio.*\nffmpeg said:\n  \S"):
        FileReader([tmp_path / "noise.m4a"])


@pytest.mark.parametrize(
    ("status", "own"), [(0xC0000135, True), (0xC0000005, True), (0xBEBBB1B7, False), (183, False)]
)
def test_a_windows_crash_is_told_from_a_newer_ffmpegs_code_for_invalid_data(status, own):
    assert Exit(status, "some words").is_own_failure == own


def test_a_batch_redoes_a_recording_whose_ffmpeg_was_killed(memo, install, command):
    def attempt():
        status = command("batch", memo, "--graph", "fastica", "-o", "out", "--jobs", "1")[0]
        return status, json.loads(Path("out/results.jsonl").read_text().splitlines()[-1])["status"]

    pytest.importorskip("distributed")
    install(f"{HALF}; kill -KILL $$")
    assert attempt() == (1, "failed")
    install(f'exec "{FFMPEG}" "$@"')
    assert attempt() == (0, "done")
    assert soundfile.info("out/memo/source_1.wav").duration == 2
