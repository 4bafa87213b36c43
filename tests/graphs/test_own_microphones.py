"""A microphone for each person: podcasts, calls, and phones on a table."""

from functools import cache

import numpy as np
import pytest
import soundfile
import soxr
from meetings import heard_at, in_turn, voice
from mixtures import RATE, run
from spoiled import delayed, with_warnings

import flowbss
from flowbss.cli.people import print_people
from flowbss.metrics.si_sdr import si_sdr


@cache
def podcast(people=2, rounds=2, bleed=0.2):
    """The microphones, and each person at their own. Person k has microphone k."""
    rng, turns = np.random.default_rng(0), in_turn(people, rounds, seconds=2.5, overlap=0.6)
    times = np.arange(round((turns[-1][2] + 0.5) * RATE)) / RATE
    heard = np.zeros((people, people, len(times)))
    for k in range(people):
        speaking = sum((start <= times) & (times < end) for source, start, end in turns if source == k + 1)
        dry = 0.05 * voice(len(times), RATE, rng) * speaking
        for microphone in range(people):
            own = heard_at(dry, 0, 1, rng)[0]
            heard[k, microphone] = (
                own if microphone == k else bleed * delayed(own, 30 + 9 * k + 5 * microphone)
            )
    gains = np.array([1, 0.3, 2])[:people, None]
    microphones = gains * (heard.sum(axis=0) + rng.normal(0, 3e-5, heard.shape[1:]))
    return microphones.astype(np.float32), gains * heard[range(people), range(people)]


def snr(wanted, found):
    """With no gain allowed, so that level and colour count."""
    return 10 * np.log10(np.square(wanted).sum(axis=-1) / np.square(found - wanted).sum(axis=-1))


def test_each_person_is_heard_as_their_own_microphone_has_them():
    microphones, people = podcast()
    result = flowbss.isolate(microphones[::-1], RATE)
    assert result.microphones == ("channel 2", "channel 1")
    assert (snr(people, result.sources) > snr(people, microphones) + 15).all()
    assert np.square(result.noise).sum() < 1e-3 * np.square(microphones[1]).sum()


def test_the_treble_comes_from_the_own_microphone_and_the_summary_names_it(tmp_path, capsys):
    microphones, people = podcast()
    paths = [tmp_path / "host.wav", tmp_path / "guest.wav"]
    for path, samples in zip(paths, microphones, strict=True):
        soundfile.write(path, samples, 2 * RATE, "FLOAT")  # twice as fast, and as high
    files = flowbss.Graph.load("isolate").run(input=paths, output=tmp_path / "out", sources=2)["sink"]
    assert (snr(people, np.array([soundfile.read(path)[0] for path in files.sources])) > 18).all()
    print_people(files)
    rows = [line.split()[:2] for line in capsys.readouterr().out.splitlines()[:3]]
    assert rows == [["file", "microphone"], ["source_1.wav", str(paths[0])], ["source_2.wav", str(paths[1])]]


def test_somebody_with_no_microphone_gets_a_file():
    microphones, people = podcast(3)
    result, _ = with_warnings(flowbss.isolate, microphones[:2], RATE)
    assert result.microphones == ("channel 1", "channel 2", None)
    assert (snr(people[:2], result.sources[:2]) > snr(people[:2], microphones[:2]) + 8).all()
    assert [turn.source for turn in result.turns] == [1, 2, 3] * 2


def test_a_caller_beside_two_microphones_is_a_person_and_not_playback():
    microphones, people = podcast(3, rounds=4, bleed=0)
    room = microphones[:2] + 0.2 * np.roll(people[1::-1], 40, axis=1)
    result, warned = with_warnings(
        flowbss.isolate, np.vstack([room, people[2] * (np.abs(people[2]) > 1e-6)]), RATE
    )
    assert not any("Going on without" in each for each in warned)
    assert result.microphones == ("channel 1", "channel 2", "channel 3")


def test_the_sides_of_a_call_come_out_as_they_are():
    people = podcast()[1].astype(np.float32)
    result = flowbss.isolate(people, RATE)
    np.testing.assert_allclose(result.sources, people, atol=1e-6)


@pytest.mark.parametrize("bleed", [0, 0.2])
def test_separate_warns_and_names_isolate(bleed):
    with pytest.warns(flowbss.FlowbssWarning, match="a channel for each talker.*flowbss isolate"):
        flowbss.separate(podcast(bleed=bleed)[0], RATE)


def test_a_beamformer_is_steered_from_the_own_microphone():
    microphones, people = podcast()
    assert (np.diag(si_sdr(people, run("mvdr", microphones).sources)) > 12).all()


def test_phones_are_lined_up_and_who_spoke_before_the_others_started_is_known(tmp_path):
    microphones, people = podcast(3, rounds=3, bleed=0.3)
    paths = [tmp_path / name for name in ("a.wav", "b.wav", "c.flac")]
    for path, samples, (start, rate, ppm) in zip(
        paths, microphones, [(0, RATE, 0), (1.5, 22050, 120), (2, RATE, -70)], strict=True
    ):
        soundfile.write(
            path, soxr.resample(samples[round(start * RATE) :], RATE, rate * (1 + ppm / 1e6)), rate, "PCM_24"
        )
    result, _ = with_warnings(flowbss.Graph.load("isolate").run, input=paths, output=None)
    result = result["sink"]
    assert result.sources.shape == people.shape
    assert result.microphones == tuple(map(str, paths))
    assert [turn.source for turn in result.turns] == [1, 2, 3] * 3
    assert snr(people[0], result.sources[0]) > snr(people[0], microphones[0]) + 10
