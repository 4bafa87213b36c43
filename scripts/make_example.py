"""Make flowbss/example/*.flac: synthetic voices in a simulated room, in a conversation and talking at once.

    pip install piper-tts huggingface_hub pyroomacoustics soundfile soxr
    python scripts/make_example.py

The voices are text-to-speech models from huggingface.co/rhasspy/piper-voices.
"""

from pathlib import Path

import numpy as np
import pyroomacoustics as pra
import soundfile
import soxr
from huggingface_hub import hf_hub_download
from piper import PiperVoice, SynthesisConfig
from scipy.signal import lfilter

FOLDER = Path(__file__).parent.parent / "flowbss" / "example"
RATE, RT60 = 16000, 0.25
ROOM = [5.5, 4.5, 2.7]
MICROPHONES = [[2.65, 1.8, 1.2], [2.75, 1.8, 1.2]]
VOICES = {  # each one's model, and position
    "ljspeech": ("en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx", [1.9, 2.7, 1.3]),
    "john": ("en/en_US/john/medium/en_US-john-medium.onnx", [3.4, 2.8, 1.3]),
    "cori": ("en/en_GB/cori/high/en_GB-cori-high.onnx", [2.7, 0.6, 1.3]),
}

# A script is a list of lines: the voice, the second at which it starts, and its words.
AT_ONCE = [
    (
        "ljspeech",
        0,
        "The night train to the coast leaves from platform four. It stops at every village along the river, "
        "and reaches the harbour just as the fishing boats come home.",
    ),
    (
        "john",
        0,
        "To bake a good loaf, mix flour, water, salt and yeast, and leave the dough somewhere warm. "
        "When it has doubled in size, shape it gently and heat the oven.",
    ),
]
CONVERSATION = [
    ("ljspeech", 0.8, "Shall we take the night train to the coast? It leaves from platform four at ten."),
    ("john", 6.2, "I would rather drive, because then we can stop at every village along the river."),
    ("cori", 10.2, "The road is closed until spring, so you would never reach the harbour."),
    ("ljspeech", 15.2, "Then it is settled, and I will buy three tickets this afternoon."),
    ("john", 17.8, "Very well, but somebody has to bring bread and cheese for the journey."),
    ("cori", 23.0, "I can bake a loaf tonight, if you two carry the bags."),
]


def speak(name: str, text: str) -> np.ndarray:
    files = (hf_hub_download("rhasspy/piper-voices", VOICES[name][0] + end) for end in ("", ".json"))
    voice = PiperVoice.load(*files)
    steady = SynthesisConfig(noise_scale=0, noise_w_scale=0)  # the same audio on every run
    speech = np.concatenate([chunk.audio_float_array for chunk in voice.synthesize(text, steady)])
    speech = soxr.resample(speech, voice.config.sample_rate, RATE)
    return speech / speech.std()


def images(script: list[tuple[str, float, str]], seconds: int) -> np.ndarray:
    """Each voice at each microphone: (voice, microphone, sample)."""
    tracks = {name: np.zeros(seconds * RATE) for name, _, _ in script}
    for name, start, text in script:
        rest = tracks[name][round(start * RATE) :]
        speech = speak(name, text)[: len(rest)]
        rest[: len(speech)] += speech
    absorption, order = pra.inverse_sabine(RT60, ROOM)
    room = pra.ShoeBox(ROOM, fs=RATE, materials=pra.Material(absorption), max_order=order)
    room.add_microphone_array(np.transpose(MICROPHONES))
    for name, track in tracks.items():
        room.add_source(VOICES[name][1], signal=track)
    found = room.simulate(return_premix=True)[:, :, : seconds * RATE]
    return found * (0.8 / np.abs(found.sum(axis=0)).max())


def rumble(like: np.ndarray, decibels: float) -> np.ndarray:
    """Noise like a ventilator's, so far below the level of `like`."""
    noise = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=like.shape))
    return noise * (like.std() / noise.std() * 10 ** (-decibels / 20))


def write(name: str, audio: np.ndarray) -> None:
    with soundfile.SoundFile(FOLDER / f"{name}.flac", "w", RATE, len(audio), "PCM_16") as file:
        file.comment = "Synthetic: text-to-speech voices in a simulated room"
        file.write(audio.T)


def main() -> None:
    at_once, conversation = images(AT_ONCE, 10), 0.5 * images(CONVERSATION, 28)
    write("mixture", at_once.sum(axis=0))
    write("talkers", at_once[:, 0])
    write("conversation", conversation.sum(axis=0) + rumble(conversation.sum(axis=0), 25))
    write("people", conversation[:, 0])


if __name__ == "__main__":
    main()
