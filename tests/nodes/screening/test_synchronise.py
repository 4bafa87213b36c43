import logging
import tempfile
import tracemalloc

import numpy as np
import pytest
from recorders import RATE, recorded, table

import flowbss
from flowbss.engine.graph import schedule
from flowbss.io.tape import IN_MEMORY, Tape

pytestmark = pytest.mark.filterwarnings("error::flowbss.FlowbssWarning")


def synchronised(files, settings=None, packet=1 << 16):
    """The output, and whether its layout says that the recorders were apart."""
    scheduler = schedule(
        flowbss.Graph.load("synchronise").set(settings or {}), {"input": files, "output": None}
    )
    audio = scheduler.run(packet=packet)["sink"]
    return audio, scheduler.stages["sink"].node.input_formats[0].layout.apart


@pytest.fixture
def files(audio_file):
    return lambda *sounds: [audio_file(sound, f"{'abc'[k]}.wav", RATE) for k, sound in enumerate(sounds)]


def test_recorders_come_out_in_the_first_files_time(audio_file, caplog):
    sound = np.convolve(table()[0], np.hanning(7) / 3, "same").astype(np.float32)
    paths = [
        audio_file(sound[: 20 * RATE], "a.wav", RATE),
        audio_file(np.stack([recorded(sound, 2.5, 150, 44100)] * 2), "b.wav", 44100),
        audio_file(recorded(sound[: 18 * RATE], -30, -80, 16000), "c.wav", 16000),
    ]
    with caplog.at_level(logging.INFO, "flowbss"):
        audio, apart = synchronised(paths)
    assert apart and np.array_equal(audio[0], sound[: 20 * RATE])
    assert not audio[1:3, : int(2.499 * RATE)].any() and not audio[3, int(18.001 * RATE) :].any()
    both = audio[:, 3 * RATE : 17 * RATE]
    assert ((both[1:] - both[0]).std(1) < 0.1 * both[0].std()).all()
    assert f"b.wav starts 2.500 s after {paths[0]}, and its clock runs " in caplog.messages[0]
    assert float(caplog.messages[0].split(" ppm fast")[0].split()[-1]) == pytest.approx(150, abs=0.5)
    assert "ppm slow; lined up. Its first 30.0 s lie outside" in caplog.messages[1]
    assert np.array_equal(audio, synchronised(paths, packet=3001)[0])


def test_files_of_one_recorder_pass_bit_for_bit_at_the_longest_length(files, caplog):
    expected = table().copy()
    expected[0, 9 * RATE :] = 0
    with caplog.at_level(logging.INFO, "flowbss"):
        audio, apart = synchronised(files(expected[0, : 9 * RATE], *expected[1:]))
    assert np.array_equal(audio, expected) and not apart and not caplog.messages


def test_a_file_of_the_same_clock_moves_by_whole_samples(files):
    audio, apart = synchronised(files(table()[0], table()[0, 777:]))
    assert np.array_equal(audio[1], np.r_[np.zeros(777), table()[0, 777:]]) and not apart


def test_another_occasion_is_refused_unless_the_user_insists(files):
    paths = files(table()[0], table(seed=1)[0, : 20 * RATE])
    with pytest.raises(flowbss.InputError, match=r"b\.wav shares no sound with .*a\.wav"):
        synchronised(paths)
    with pytest.warns(flowbss.FlowbssWarning, match=r"b\.wav shares no sound"):
        chosen, _ = synchronised(paths, {"source.CHANNELS": [2, 1]})
    assert np.array_equal(chosen[::-1], synchronised(paths, {"synchronise.ENABLED": False})[0])


def test_the_first_file_keeps_its_time_when_channels_are_reordered(files):
    paths = files(table()[0], table()[1], table()[0, RATE:])
    audio, _ = synchronised(paths, {"source.CHANNELS": [3, 1]})
    assert np.array_equal(audio[1], table()[0]) and np.array_equal(audio[0, RATE:], table()[0, RATE:])


def test_what_is_held_back_for_a_long_offset_is_not_in_memory(files, tmp_path):
    tone = np.random.default_rng(200).normal(0, 3e-4, (2, 60 * RATE)).astype(np.float32)
    first = np.zeros((16, 84 * RATE), np.float32)
    first[0] = np.r_[table()[0], tone[0]]
    paths = files(first, np.r_[tone[1], table()[1]])
    scheduler = schedule(flowbss.Graph.load("synchronise"), {"input": paths, "output": tmp_path / "out.wav"})
    scheduler.before_rendering.append(lambda _: tracemalloc.start())
    try:
        scheduler.run(packet=4096)
        assert tracemalloc.get_traced_memory()[1] < first.nbytes / 2
    finally:
        tracemalloc.stop()


def test_no_room_for_the_temporary_file_is_explained(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(flowbss.FlowbssError, match=r"Cannot keep a copy of a\.wav in .*missing.*TMPDIR"):
        Tape("a.wav", 1).write(np.zeros((1, IN_MEMORY)))
