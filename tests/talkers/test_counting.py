from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from meetings import FRAMES, GRID, in_turn, meeting
from mixtures import RATE

from flowbss.talkers.band import speech_band
from flowbss.talkers.candidates import find_candidates
from flowbss.talkers.counting import Roster
from flowbss.talkers.signatures import Whitening


@pytest.mark.parametrize(("milliseconds", "nobody"), [([6000], False), ([300] * 20, True)])
def test_scraps_in_many_windows_do_not_add_up_to_a_person(milliseconds, nobody):
    band = speech_band(FRAMES.analyse(meeting(in_turn(1)).mixture), FRAMES.frequencies(RATE))
    times = np.arange(band.shape[2]) * GRID.seconds
    (found, *_), coherence = find_candidates(band, np.zeros((len(times), 1)), times, GRID)
    spread_out = replace(found, windows=Counter(dict(enumerate(milliseconds))))
    (drop,) = Roster([spread_out], Whitening(coherence), GRID).drops()
    assert (drop.odds > 0) == nobody


def test_a_short_sentence_counts_for_less_if_it_is_the_longest_of_many_scraps():
    band = speech_band(FRAMES.analyse(meeting(in_turn(1)).mixture), FRAMES.frequencies(RATE))
    times = np.arange(band.shape[2]) * GRID.seconds
    (found, *_), coherence = find_candidates(band, np.zeros((len(times), 1)), times, GRID)
    once, often = (replace(found, windows=Counter(dict.fromkeys(range(n), 1000))) for n in (1, 30))
    odds = [Roster([each], Whitening(coherence), GRID).drops()[0].odds for each in (once, often)]
    assert odds[0] < 0 < odds[1]
