import numpy as np
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st
from recorders import RATE, recorded, table, voices

from flowbss.io.tape import Tape
from flowbss.layout import File
from flowbss.screening.clocks.alignment import align
from flowbss.screening.clocks.grouping import Take
from flowbss.screening.clocks.retiming import Part, Retimer
from flowbss.screening.clocks.time_map import TimeMap
from flowbss.screening.clocks.tracks import Track


def aligned(*sounds):
    """The files are called a, b, and so on."""
    takes = []
    for place, sound in enumerate(sounds):
        tracks = []
        for channel in np.atleast_2d(sound):
            (tape := Tape("test", 1)).write(channel[None])
            tracks.append(Track(tape, len(channel) / RATE))
        takes.append(Take(File("abcde"[place], len(tracks), RATE, len(channel), place), tracks))
    return align(takes)


def assert_placed(found, start, ppm, name="b", within=0.004):
    clock = next(clock for file, clock in found.clocks.items() if file.name == name)
    assert clock.when(0) == pytest.approx(start, abs=within)
    assert clock.drift * 1e6 == pytest.approx(ppm, abs=0.5)
    assert not found.warnings and not found.refusals


def assert_untouched(found):
    assert not (found.clocks or found.apart or found.notes or found.warnings or found.refusals)


def hum(samples, phase):
    time = np.arange(samples) / RATE
    return 0.02 * sum(np.sin(2 * np.pi * 50 * k * time + phase * k * k) / k for k in range(1, 30))


@settings(max_examples=5)
@given(start=st.floats(-70, 6), ppm=st.integers(20, 200), sign=st.sampled_from([-1, 1]))
def test_offset_and_drift_are_found_in_either_polarity(start, ppm, sign):
    found = aligned(table()[0], sign * recorded(table()[1], start, sign * ppm))
    assert_placed(found, start, sign * ppm)
    assert found.apart


def test_the_offset_lies_midway_between_the_talkers_delays():
    """Those are 40, -24 and -24 samples."""
    assert_placed(aligned(table()[0], recorded(table()[1], 1, 50)), 1 - 8 / RATE, 50, within=2e-4)


@pytest.mark.parametrize("start", [0.097, 0.12, 0.2])
def test_an_offset_within_the_rooms_echo_is_not_taken_for_none(start):
    assert_placed(aligned(table()[0], recorded(table()[1], start)), start, 0)


def test_hum_clicks_and_room_tone_do_not_mislead():
    tone = np.random.default_rng(200).normal(0, 3e-4, (2, 100 * RATE))
    first, second = np.hstack([tone, table()[:2]]) + [hum(124 * RATE, phase) for phase in (1, 2)]
    first[:: 7 * RATE] = second[1000 :: 7 * RATE] = 10
    assert_placed(aligned(first, recorded(second, 30, -120)), 30, -120)


def test_a_dead_first_channel_is_passed_over():
    second = recorded(table()[1], 2, 70)
    assert_placed(aligned(table()[0], [0 * second, second]), 2, 70)


def test_a_file_is_placed_through_another():
    first, second, third = table(48)
    found = aligned(first[: 20 * RATE], recorded(second, 25, 60), recorded(third, 1, -40))
    assert_placed(found, 25, 60, within=0.008)


def test_mono_files_of_a_second_recorder_share_one_map():
    found = aligned(table()[0], *(recorded(sound, 2, 70) for sound in table()[1:]))
    assert len(found.clocks) == 2 and len(set(found.clocks.values())) == 1


def test_files_of_one_recorder_are_left_alone_even_if_silent_or_short():
    first, second, third = table()
    unused = np.random.default_rng(200).normal(0, 1e-5, 10 * RATE)
    assert_untouched(aligned(0 * first, first, second[: 6 * RATE], third, unused))


def test_microphones_are_not_moved_to_a_devices_late_processed_channel():
    assert_untouched(aligned(np.roll(table()[0], 500), *table()))


def test_a_wandering_clock_is_followed():
    first, second, _ = table(120)
    time = np.arange(len(second)) / RATE
    late = 0.4e-3 * np.sin(time / 35)
    warped = soxr.resample(second, 1, 16).take(np.rint((time + late) * RATE * 16).astype(int), mode="clip")
    found = aligned(first, recorded(warped, 1, 30))
    (clock,) = found.clocks.values()
    assert np.ptp((clock.lag(time) - 30e-6 * time + late)[5 * RATE : -5 * RATE]) < 0.1e-3
    assert not found.warnings


@pytest.mark.parametrize("lost", [0.01, 0.1, 1.5])
def test_lost_sound_is_warned_of(lost):
    second = np.delete(recorded(table(48)[1], 1, 30), np.s_[30 * RATE : round((30 + lost) * RATE)])
    (warning,) = aligned(table(48)[0], second).warnings
    assert warning.startswith("b jumps by") and float(warning.split()[3]) == pytest.approx(lost, abs=0.005)


def test_the_odd_file_is_named_even_if_it_is_first_and_has_the_same_length():
    (refusal,) = aligned(table(seed=1)[0], table()[0], recorded(table()[1], 1, 50)).refusals
    assert refusal.startswith("a shares no sound with b and c")


def test_neither_hum_nor_one_recurring_utterance_makes_two_occasions_one():
    other = np.r_[table()[1, : 5 * RATE], table(seed=1)[1]]
    assert aligned(table()[0] + hum(24 * RATE, 1), other + hum(29 * RATE, 2)).refusals


def test_the_sides_of_a_call_pass_whatever_their_lengths():
    first, *others = voices(48)
    assert_untouched(aligned(first, sum(others)[: 45 * RATE]))


def test_two_unrelated_files_of_one_length_get_a_warning():
    found = aligned(table()[0], table(seed=1)[0])
    assert "different occasions" in found.warnings[0] and not (found.refusals or found.clocks)


def test_very_short_files_pass_only_if_their_lengths_agree():
    assert_untouched(aligned(table()[0, :3], table()[1, :900]))
    assert "too little to compare" in aligned(table()[0, :900], table()[1]).refusals[0]


@pytest.mark.parametrize("lag", [-9.3, 11.7])
def test_a_retimed_tone_is_exact_and_does_not_depend_on_the_blocks(lag):
    clock, samples = TimeMap.line(lag, 200e-6), 30 * RATE
    time = np.arange(samples) / RATE
    audio = np.sin(2 * np.pi * 3300 * time).astype(np.float32)[None]
    results = []
    for count in (1, 77):
        retimer = Retimer([Part([0], samples, clock)], RATE, samples)
        retimer.start(lambda *size: Tape("test", *size))
        blocks = [retimer.process(block) for block in np.array_split(audio, count, axis=1)]
        results.append(np.hstack([*blocks, *retimer.rest()])[0])
    assert np.array_equal(*results)
    read = time + clock.lag(time)
    assert not results[0][(read < 0) | (read >= 30)].any()
    assert np.abs(results[0] - np.sin(2 * np.pi * 3300 * read))[(read > 0.01) & (read < 29.99)].max() < 1e-3
