import numpy as np
import soundfile
from meetings import FRAMES, GRID

from flowbss import example
from flowbss.talkers.voices import Voice, cepstra


def test_the_level_does_not_change_the_cepstra():
    powers, frequencies = np.random.default_rng(0).uniform(size=(5, 257)), np.linspace(0, 8000, 257)
    np.testing.assert_allclose(cepstra(1e6 * powers, frequencies), cepstra(powers, frequencies), atol=1e-9)


def test_the_distance_of_summed_voices_is_the_textbooks():
    first, second = np.random.default_rng(0).normal(size=(2, 40, 6))
    one = Voice.of(first[:15], np.ones(15)) + Voice.of(first[15:], np.ones(25))
    expected = (
        (first.mean(axis=0) - second.mean(axis=0)) ** 2 / ((first.var(axis=0) + second.var(axis=0)) / 2)
    ).sum()
    np.testing.assert_allclose(one.distance(Voice.of(second, np.ones(40))), expected, rtol=1e-4)


def test_half_of_a_voice_is_more_like_its_other_half_than_like_another_voice():
    people, rate = soundfile.read(example.PEOPLE, dtype="float32")
    halves = []
    for powers in np.abs(FRAMES.analyse(people.T).swapaxes(1, 2)) ** 2:
        loud = cepstra(powers[powers.sum(axis=1) > 0.02 * powers.sum(axis=1).max()], FRAMES.frequencies(rate))
        halves.append([Voice.of(each, np.full(len(each), GRID.seconds)) for each in np.array_split(loud, 2)])
    evidence = np.array([[first.evidence(second) for _, second in halves] for first, _ in halves])
    assert evidence.argmax(axis=1).tolist() == [0, 1, 2]
