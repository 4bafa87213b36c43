"""Audio as programs hold it."""

import numpy as np
import pytest
from mixtures import RATE, chain, noise

from flowbss import InputError, Stream, separate

AUDIO = np.round(noise(2, 500) * 64) / 128  # exact even in 8 bits
WIDE = AUDIO.astype(np.float64)


def pushed(audio):
    with Stream(RATE, 2, chain()) as stream:
        return np.concatenate([stream.push(audio), stream.finish()], axis=1)


def run(audio):
    return chain().run(input=(audio, RATE), output=None)["sink"]


@pytest.mark.parametrize("read", [run, pushed])
@pytest.mark.parametrize(
    "audio",
    [
        *((WIDE * 2 ** (8 * np.dtype(kind).itemsize - 1)).astype(kind) for kind in ("i1", "i2", ">i2", "i4")),
        *(((WIDE + 1) * 2 ** (8 * np.dtype(kind).itemsize - 1)).astype(kind) for kind in ("u1", "u2", "u4")),
        *(AUDIO.astype(kind) for kind in ("f2", ">f4", "f8")),
        AUDIO.tolist(),
        tuple(AUDIO),
        np.asfortranarray(AUDIO),
        np.repeat(AUDIO[:, ::-1], 2, axis=1)[:, ::-2],
        np.broadcast_to(AUDIO, AUDIO.shape),  # read-only
    ],
)
def test_every_kind_of_array_gives_the_same_audio(read, audio):
    assert np.array_equal(read(audio), AUDIO)


@pytest.mark.parametrize("read", [run, pushed])
def test_a_result_shares_no_memory_with_the_callers_array(read):
    audio = AUDIO.copy()
    assert not np.shares_memory(read(audio), audio)
    assert audio.flags.writeable
    assert np.array_equal(audio, AUDIO)


@pytest.mark.parametrize("read", [run, pushed])
def test_sample_by_channel_is_refused_by_name(read):
    with pytest.raises(InputError, match=r"looks like \(sample, channel\)"):
        read(AUDIO.T)


@pytest.mark.parametrize(
    ("audio", "rate", "words"),
    [
        (RATE, AUDIO, "audio should come first"),
        ("meeting.wav", RATE, "array of numbers, but is 'meeting.wav'"),
        ([[0.0] * 9, [0.0] * 8], RATE, "differ in length"),
        (AUDIO * 1j, RATE, "should be real"),
        (AUDIO[None], RATE, r"\(1, 2, 500\)"),
        (AUDIO[:, :0], RATE, "is empty"),
        (np.zeros((65, 100)), RATE, "65 channels"),
        (AUDIO, 44.1, "whole number of hertz"),
        (AUDIO, np.array(48), "48 Hz"),
        (WIDE * 1e200, RATE, "too large"),
    ],
)
def test_what_is_no_recording_is_refused_with_the_reason(audio, rate, words):
    with pytest.raises(InputError, match=words):
        separate(audio, rate)


def test_a_stream_that_has_had_its_seconds_takes_no_more():
    with Stream(RATE, 2, chain().set({"source.SECONDS": 100 / RATE})) as stream:
        assert [stream.push(AUDIO).shape[1] for _ in range(3)] == [100, 0, 0]
