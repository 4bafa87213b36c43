import os
import subprocess
import sys
from pathlib import Path

import pytest
from mixtures import noise


def flowbss(*words, **options):
    return subprocess.run(
        [sys.executable, "-m", "flowbss", *words], stderr=subprocess.PIPE, text=True, **options
    )


def test_running_out_of_memory_gets_a_message(command, monkeypatch):
    monkeypatch.setattr("flowbss.scoring.score_files", lambda *_: bytes(1 << 60))
    status, _, complaint = command("score", "--reference", "a", "--estimate", "b")
    assert status == 1 and "not enough memory" in complaint


@pytest.mark.parametrize("word", ["--version", "--help"])
def test_a_reader_that_has_left_ends_the_command_quietly(word):
    reading, writing = os.pipe()
    os.close(reading)
    done = flowbss(word, stdout=writing, env=os.environ | {"PYTHONUNBUFFERED": ""})
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_output_that_cannot_be_written_gets_a_message():
    with Path("/dev/full").open("w") as full:
        done = flowbss("--version", stdout=full)
    assert (done.returncode, done.stderr) == (1, "flowbss: No space left on device.\n")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_no_text_is_escaped(command, audio_file, tmp_path):
    name = os.fsdecode(b"caf\xe9.wav")
    audio_file(noise(1, 1000)).rename(tmp_path / name)
    status, printed, _ = command("score", "--reference", name, "--estimate", name)
    assert status == 0 and r"caf\udce9.wav" in printed
    status, _, complaint = command("score", "--reference", name, "--estimate", f"no {name}")
    assert status == 2 and r"no caf\udce9.wav" in complaint
