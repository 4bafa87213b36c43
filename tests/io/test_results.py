"""Nothing is lost: not the inputs, not the user's files, and not the earlier results."""

import os
import shutil
import signal
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import numpy as np
import pytest
import soundfile
from mixtures import RATE, build, chain, noise, run

from flowbss import FlowbssError, InputError
from flowbss.engine.graph import schedule
from flowbss.io.destinations import ToFiles
from flowbss.io.results import Take, folder_for_take
from flowbss.io.wav import WavWriter

REPORT = '<!doctype html>\n<html><head><meta charset="utf-8"><meta name="generator" content="flowbss">'
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")


@pytest.fixture(scope="module")
def copy():
    """Each channel becomes a source."""
    return chain()


@pytest.fixture
def out(tmp_path, copy):
    """A folder with three earlier results and their report."""
    run(copy, noise(3, 100), output=tmp_path / "out")
    (tmp_path / "out" / "report.html").write_text(REPORT)
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def start_and_give_up(graph, folder):
    with schedule(graph, {"input": (noise(2, 10), RATE), "output": folder}).opened():
        pass


@pytest.mark.parametrize("kind", ["wav", "flac", "ogg"])
def test_a_new_set_replaces_all_of_the_earlier_one_and_its_report(copy, out, kind):
    run(copy.set({"sink.FORMAT": kind}), noise(3, 100), output=out)
    assert sorted(contents(out)) == [f"source_{k}.{kind}" for k in (1, 2, 3)]
    run(copy, noise(2, 50), output=out)
    assert sorted(contents(out)) == ["source_1.wav", "source_2.wav"]


def test_files_that_we_did_not_write_stay(copy, out, audio_file):
    run(copy.set({"sink.NAME": "other"}), noise(1, 10), output=out)
    (out / "source_3.wav").rename(out / "source_3 good.wav")
    (out / "source_4.wav").symlink_to(out / "other_1.wav")
    (out / "source_5.wav").touch()
    (out / "report.html").write_text("<html>mine</html>")
    audio_file(noise(1, 10), "out/source_3.wav")
    for name in ("source_6.wav", "source_1.ogg"):  # converted from ours, metadata and all
        with soundfile.SoundFile(out / name, "w", RATE, 1) as converted:
            converted.software = "flowbss" if name.endswith("wav") else "flowbss flac"
            converted.write(np.zeros(10))
    before = contents(out)
    run(copy, noise(2, 50), output=out)
    after = contents(out)
    assert after.keys() == before.keys()
    assert {name for name in before if after[name] != before[name]} == {"source_1.wav", "source_2.wav"}


def test_a_file_of_the_users_in_a_results_place_is_refused_before_any_work(copy, out, audio_file):
    audio_file(noise(1, 10), "out/source_2.wav")
    before = contents(out)
    with pytest.raises(InputError, match=r"source_2\.wav exists, and is not as flowbss wrote it"):
        start_and_give_up(copy, out)
    assert contents(out) == before


def test_a_file_of_the_users_that_appears_during_the_run_is_kept(copy, tmp_path):
    scheduler = schedule(copy, {"input": (noise(2, 10), RATE), "output": tmp_path})
    with pytest.raises(InputError, match="will not be replaced"):
        scheduler.run(progress=lambda *_: (tmp_path / "source_2.wav").write_text("mine"))
    assert contents(tmp_path) == {"source_2.wav": b"mine"}


def test_one_file_replaces_our_own_or_an_empty_one_and_no_other(out):
    graph = build({"sink": {"type": "FileSink", "OUTPUT": "$output"}}, "source -> sink")
    (out / "empty.wav").touch()
    (out / "mine.wav").write_text("mine")
    before = contents(out)
    for name in ("empty.wav", "source_1.wav"):
        assert soundfile.info(run(graph, noise(2, 7), output=out / name)[0]).frames == 7
    with pytest.raises(InputError, match="will not be replaced"):
        run(graph, noise(2, 7), output=out / "mine.wav")
    assert contents(out).keys() == before.keys()
    assert (out / "mine.wav").read_text() == "mine"


@pytest.mark.parametrize("name", ["source_1.wav", "source_3.wav"])
@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("detour", ["", "new/.."])
def test_an_input_is_neither_replaced_nor_removed_as_stale(copy, out, tmp_path, name, link, detour):
    link(out / name, tmp_path / "in.wav")
    before = contents(out)
    with pytest.raises(InputError, match=f"{name} is an input"):
        copy.run(input=tmp_path / "in.wav", output=out / detour)
    assert contents(out) == before


def test_a_second_run_into_the_folder_is_refused_and_harms_nothing(copy, out):
    def second_run(*_):
        with pytest.raises(InputError, match="Another run is writing"):
            run(copy, noise(2, 50, seed=1), output=out)

    paths = schedule(copy, {"input": (noise(2, 50), RATE), "output": out}).run(progress=second_run)["sink"]
    assert sorted(out.iterdir()) == paths
    assert np.array_equal([soundfile.read(path)[0] for path in paths], noise(2, 50))


def test_a_take_that_is_being_recorded_is_not_replaced(copy, tmp_path):
    take = ToFiles(Take([tmp_path / "source_1.flac"], "source"), RATE, 1, "pcm16", "flac")
    take.open()
    take.write(noise(1, 1, RATE))
    with pytest.raises(FlowbssError, match=r"Another run|Cannot write"):  # the latter on Windows
        run(copy, noise(2, 50), output=tmp_path)
    take.close()
    assert soundfile.info(tmp_path / "source_1.flac").frames == RATE
    assert folder_for_take(tmp_path) == tmp_path / "take_2"


@contextmanager
def at_move(number, action):
    """Does something in place of the rename with this number."""
    rename, moves = Path.rename, count()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "rename", lambda *paths: action() if next(moves) == number else rename(*paths))
        yield


MOVES = 2 + 4 + 1 + 2  # naming the drafts, taking out the earlier files, the turning point, publishing


@pytest.mark.parametrize(("fault", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, FlowbssError)])
def test_a_failure_at_any_step_of_publishing_puts_the_earlier_results_back(copy, out, fault, seen):
    def fail():
        raise fault

    before = contents(out)
    for number in range(MOVES):
        with at_move(number, fail), pytest.raises(seen):
            run(copy, noise(2, 50), output=out)
        assert contents(out) == before


@needs_posix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_step_mixes_nothing_and_the_next_run_finds_one_whole_set(copy, out, tmp_path):
    run(copy, noise(2, 50), output=tmp_path / "new")
    earlier, new = contents(out), contents(tmp_path / "new")
    for number in range(MOVES):
        folder = shutil.copytree(out, tmp_path / str(number))
        if not (child := os.fork()):
            try:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(60)  # a child that hangs dies of this, and so ends the wait below
                with at_move(number, lambda: os.kill(os.getpid(), signal.SIGKILL)):
                    run(copy, noise(2, 50), output=folder)
            finally:
                os._exit(0)
        assert os.waitpid(child, 0)[1] == signal.SIGKILL
        due = new if number >= MOVES - 2 else earlier
        assert contents(folder).items() - due.items() == {(".source.flowbss", False)}
        start_and_give_up(copy, folder)
        assert contents(folder) == due


@needs_posix
@pytest.mark.parametrize("kind", ["wav", "flac", "ogg"])
@pytest.mark.parametrize("share", [0, 0.5, 0.999])
def test_running_out_of_room_is_named_and_leaves_the_earlier_results(copy, out, tmp_path, kind, share):
    import resource

    graph, audio, before = copy.set({"sink.FORMAT": kind}), noise(1, 20000), contents(out)
    size = run(graph, audio, output=tmp_path / "whole")[0].stat().st_size
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * size), limits[1]))
    try:
        with pytest.raises(FlowbssError, match=r"Cannot write to .*out: File too large"):
            run(graph, audio, output=out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(out) == before


@pytest.mark.parametrize("settings", [{"sink.ENCODING": "pcm16"}, {"sink.FORMAT": "flac"}])
def test_infinity_is_never_written_as_an_integer(tmp_path, settings):
    graph = chain(*[{"type": "MultiGain", "GAIN": 1e6}] * 7).set(settings)
    with np.errstate(over="ignore"), pytest.raises(FlowbssError, match="NaN or infinity"):
        run(graph, noise(1, 10), output=tmp_path)
    assert not contents(tmp_path)


def test_a_wav_file_holds_nothing_but_its_audio_and_our_mark(copy, tmp_path):
    (path,) = run(copy.set({"sink.ENCODING": "pcm16"}), [[0.5]], output=tmp_path)
    assert path.read_bytes() == (
        b"RIFF\x66\0\0\0WAVEJUNK\x1c\0\0\0"
        + bytes(28)
        + b"fmt \x10\0\0\0\1\0\1\0\x80\x3e\0\0\0\x7d\0\0\2\0\x10\0"
        b"LIST\x14\0\0\0INFOISFT\x08\0\0\0flowbss\0data\2\0\0\0\0\x40"
    )


@needs_posix
def test_a_file_past_4_gb_is_rf64_and_is_still_known_as_ours(copy, tmp_path):
    with (tmp_path / "source_2.wav").open("wb") as file:
        writer = WavWriter(file, RATE, 1, "float32")
        writer.samples = 1 << 30
        file.seek(1 << 32, os.SEEK_CUR)  # a hole, which takes no room
        writer.write(noise(1, 10))
        writer.end()
    assert soundfile.info(file.name).format == "RF64"
    assert np.array_equal(soundfile.read(file.name, start=1 << 30)[0], noise(10))
    assert run(copy, noise(1, 10), output=tmp_path) == list(tmp_path.iterdir())


def test_a_long_block_can_be_written_as_ogg(tmp_path):
    files = ToFiles(Take([tmp_path / "long.ogg"]), RATE, 1, "float32", "ogg")
    files.open()
    files.write(np.zeros((1, 1, 2_200_000), np.float32))  # more than a stack of 8 MB holds
    files.flush()
    files.close()
    assert soundfile.info(tmp_path / "long.ogg").frames == 2_200_000
