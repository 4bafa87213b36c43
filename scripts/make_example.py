"""Make flowbss/example/*.flac: two synthetic voices, talking at once in a simulated room.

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

FOLDER = Path(__file__).parent.parent / "flowbss" / "example"
RATE, SECONDS, RT60 = 16000, 10, 0.25
ROOM = [5.5, 4.5, 2.7]
MICROPHONES = [[2.65, 1.8, 1.2], [2.75, 1.8, 1.2]]
TALKERS = {
    "ljspeech": (
        [1.9, 2.7, 1.3],
        "The night train to the coast leaves from platform four. It stops at every village along the river, "
        "and reaches the harbour just as the fishing boats come home.",
    ),
    "john": (
        [3.4, 2.8, 1.3],
        "To bake a good loaf, mix flour, water, salt and yeast, and leave the dough somewhere warm. "
        "When it has doubled in size, shape it gently and heat the oven.",
    ),
}


def speak(name: str, text: str) -> np.ndarray:
    model = f"en/en_US/{name}/medium/en_US-{name}-medium.onnx"
    voice = PiperVoice.load(*(hf_hub_download("rhasspy/piper-voices", model + end) for end in ("", ".json")))
    steady = SynthesisConfig(noise_scale=0, noise_w_scale=0)  # the same audio on every run
    speech = np.concatenate([chunk.audio_float_array for chunk in voice.synthesize(text, steady)])
    speech = soxr.resample(speech, voice.config.sample_rate, RATE)
    return np.pad(speech / speech.std(), (0, SECONDS * RATE))[: SECONDS * RATE]


def main() -> None:
    absorption, order = pra.inverse_sabine(RT60, ROOM)
    room = pra.ShoeBox(ROOM, fs=RATE, materials=pra.Material(absorption), max_order=order)
    room.add_microphone_array(np.transpose(MICROPHONES))
    for name, (seat, text) in TALKERS.items():
        room.add_source(seat, signal=speak(name, text))
    images = room.simulate(return_premix=True)[:, :, : SECONDS * RATE]  # (talker, microphone, sample)
    images *= 0.8 / np.abs(images.sum(axis=0)).max()
    for name, audio in (("mixture", images.sum(axis=0)), ("talkers", images[:, 0])):
        with soundfile.SoundFile(FOLDER / f"{name}.flac", "w", RATE, 2, "PCM_16") as file:
            file.comment = "Synthetic: text-to-speech voices in a simulated room"
            file.write(audio.T)


if __name__ == "__main__":
    main()
