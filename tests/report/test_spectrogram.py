import numpy as np
import pytest

from flowbss.report.activity import STEP, activity, turns_of
from flowbss.report.spectrogram import ROWS, Spectrogram, height


def beep(rate, seconds, start, end):
    time = np.arange(round(seconds * rate)) / rate
    return (np.sin(2 * np.pi * 1000 * time) * ((start <= time) & (time < end))).astype(np.float32)[None]


def analysed(audio, rate, columns, packet):
    spectrogram = Spectrogram(rate, len(audio), 8000, columns)
    for start in range(0, audio.shape[1], packet):
        spectrogram.push(audio[:, start : start + packet])
    spectrogram.end()
    return spectrogram


@pytest.mark.parametrize(("rate", "columns"), [(16000, 2000), (44100, 2000), (8000, 100)])
def test_a_beep_shows_at_its_time_and_pitch_in_no_more_columns_than_allowed(rate, columns):
    spectrogram = analysed(beep(rate, 6, 2, 3), rate, columns, 5000)
    levels, column = spectrogram.levels(), spectrogram.column_seconds
    row = levels.max(axis=1).argmax()
    assert row == pytest.approx(ROWS * height(1000, 8000), abs=1.5)
    loud = np.flatnonzero(levels[row] > levels.max() - 6)
    assert [loud[0] * column, (loud[-1] + 1) * column] == pytest.approx([2, 3], abs=column)
    assert 6 - 1e-9 <= levels.shape[1] * column < 6 + column
    assert levels.shape[1] <= columns


def test_a_spectrogram_does_not_depend_on_the_packets():
    noise = np.random.default_rng(0).standard_normal((2, 20000), np.float32)
    whole, pieces = (analysed(noise, 16000, 40, packet).levels() for packet in (20000, 77))
    np.testing.assert_allclose(whole, pieces, atol=1e-3)


def test_turns_are_found_through_leaks_noise_and_short_pauses():
    voices = np.zeros((4, round(20 / STEP)))
    for source, start, end, power in [(0, 1, 5, 1), (0, 5.2, 8, 1), (1, 6, 12, 0.1), (1, 16, 18, 0.1)]:
        voices[source, round(start / STEP) : round(end / STEP)] = power
    heard = voices + 0.003 * voices.sum(axis=0) + 1e-5
    heard[3] = 0
    found = [(STEP * turns_of(each)).round(2).tolist() for each in activity(heard)]
    assert found == [[[1, 8]], [[6, 12], [16, 18]], [], []]


def test_a_steady_sound_is_always_on_and_silence_never():
    assert activity(np.ones((1, 50))).all()
    assert not activity(np.zeros((2, 50))).any()
