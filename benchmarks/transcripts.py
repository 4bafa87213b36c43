"""Word error rates before and after `isolate`, by Whisper. It needs the `transcripts` extra.

The reference is model-labelled: it is what the same recogniser hears in each talker's clean voice. The
microphone and the isolated file are both cut to the talker's true turns, so the microphone has perfect turns.
On the sets in which all talk at once, `isolate` is told the count.
"""

import warnings
from collections.abc import Callable

import conversations
import harness
import jiwer
import numpy as np
import transformers
from conversations import Conversation
from transformers.models.whisper.english_normalizer import BasicTextNormalizer

import flowbss

MODEL, RATE = "openai/whisper-base", 16000
LONGEST, MARGIN = 28.0, 0.2  # seconds that Whisper hears at once, and that are kept around a turn
MOST_TOKENS = 160


def recogniser() -> Callable[[np.ndarray], str]:
    processor = transformers.WhisperProcessor.from_pretrained(MODEL)
    model = transformers.WhisperForConditionalGeneration.from_pretrained(MODEL)

    def transcribe(audio: np.ndarray) -> str:
        heard = processor(audio * (0.05 / (audio.std() + 1e-12)), sampling_rate=RATE, return_tensors="pt")
        tokens = model.generate(heard.input_features, language="en", max_new_tokens=MOST_TOKENS)
        return BasicTextNormalizer()(processor.batch_decode(tokens, skip_special_tokens=True)[0])

    return transcribe


def pieces(scene: Conversation, talker: int) -> list[np.ndarray]:
    """The numbers of the samples in a talker's turns, joined into pieces that Whisper can take."""
    joined = [np.zeros(0, int)]
    for start, end in scene.turns[talker]:
        span = np.arange(
            *np.clip([(start - MARGIN) * RATE, (end + MARGIN) * RATE], 0, scene.mixture.shape[1])
        )
        if len(joined[-1]) and len(joined[-1]) + len(span) > LONGEST * RATE:
            joined.append(joined[-1][:0])
        joined[-1] = np.append(joined[-1], span.astype(int))
    return joined


def main() -> None:
    folder, sets = harness.arguments(__doc__, conversations.SETS + conversations.HARD_SETS)
    transformers.logging.set_verbosity_error()
    warnings.simplefilter("ignore", flowbss.FlowbssWarning)
    transcribe = recogniser()
    harness.header("set", "words", "WER %, microphone", "WER %, `isolate`")
    for name in sets:
        texts, hard = [], name in conversations.HARD_SETS
        for scene in conversations.load(folder, name, conversations.FEW):
            found = scene.matched(
                flowbss.isolate(scene.mixture, scene.rate, scene.sources if hard else None).sources
            )
            for talker, signals in enumerate(zip(scene.references, found, strict=True)):
                for piece in pieces(scene, talker):
                    texts.append([transcribe(each[piece]) for each in (*signals, scene.mixture[0])])
        clean, after, before = map(list, zip(*texts, strict=True))
        words = len(" ".join(clean).split())
        harness.row(name, words, 100 * jiwer.wer(clean, before), 100 * jiwer.wer(clean, after))


if __name__ == "__main__":
    main()
