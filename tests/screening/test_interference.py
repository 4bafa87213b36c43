import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mixtures import RATE, noise, scene
from spoiled import bang, tone

from flowbss.screening.interference.no_talk import Levels
from flowbss.screening.interference.sharing import Sharer
from flowbss.screening.interference.tones import without_tones

TALK, PEOPLE = scene(seconds=6)


def spans(audio, packet=1 << 20, strict=True):
    levels = Levels(len(audio), RATE)
    for start in range(0, audio.shape[1], packet):
        levels.add(audio[:, start : start + packet])
    return levels.without_talk(strict, whole_decay=False) / RATE


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(65, 7000), st.floats(-3, 20))
def test_a_tone_of_any_pitch_is_taken_out(hertz, decibels):
    hum = tone(hertz, TALK.shape[1], 2, TALK.std() * 10 ** (decibels / 20))
    rest, pitch = without_tones((TALK + hum).astype(np.float32), RATE)
    assert pitch == pytest.approx(hertz, abs=0.2)
    assert np.square(rest - TALK).sum() < 0.01 * np.square(TALK).sum()


def test_talk_and_tones_without_talk_are_left_alone():
    for audio in TALK, (tone(300, 6 * RATE, 2) + tone(470, 6 * RATE, 2)[::-1]).astype(np.float32):
        rest, pitch = without_tones(audio, RATE)
        assert pitch is None
        assert np.array_equal(rest, audio)


def test_a_voice_that_dwells_on_one_pitch_is_no_hum():
    syllables = np.abs(PEOPLE[:1, : 3 * RATE]).reshape(-1, 4000).mean(axis=1).repeat(4000)
    assert (
        without_tones((syllables * tone(200, 3 * RATE) + TALK[:1, : 3 * RATE] / 3).astype(np.float32), RATE)[
            1
        ]
        is None
    )


def test_a_melody_of_held_notes_is_no_hum():
    melody = np.hstack([tone(hertz, 3 * RATE, 2, TALK.std()) for hertz in (220, 330, 262, 294)])
    assert without_tones((np.tile(TALK, 2) + melody).astype(np.float32), RATE)[1] is None


def test_a_bang_is_found_whatever_the_packets_and_a_shout_is_not():
    ((start, stop),) = found = spans(TALK + bang(TALK.shape, 2, 10))
    assert 1.99 <= start <= 2 < 2.05 < stop < 2.3
    assert np.array_equal(spans(TALK + bang(TALK.shape, 2, 10), packet=777), found)
    shout = TALK.copy()
    shout[:, 2 * RATE : 2 * RATE + 4000] += 5 * np.hanning(4000) * noise(4000)
    assert not len(spans(shout))


def test_room_tone_is_found_only_beside_talk():
    room = 1e-4 * noise(2, 3 * RATE)
    np.testing.assert_allclose(spans(np.hstack([room, TALK]))[0], [0, 3], atol=0.2)
    assert not len(spans(room))


def test_the_rest_is_shared_unless_a_source_holds_no_talker():
    hum, kept = tone(50, TALK.shape[1]).astype(np.float32), TALK[:1]
    np.testing.assert_allclose(
        Sharer(2, RATE).with_rest(kept + hum, kept, PEOPLE), PEOPLE + hum / 2, atol=1e-6
    )
    lone = np.vstack([kept, 0 * kept])
    np.testing.assert_allclose(
        Sharer(2, RATE).with_rest(kept + hum, kept, lone), np.vstack([kept, hum]), atol=1e-6
    )
