import json

import fast_bss_eval
import numpy as np
import pytest
from mixtures import noise

from flowbss.io.tracks import sources_in
from flowbss.metrics.distance import matched_distances

REFERENCES = noise(2, 70000)
ESTIMATES = np.float32([[0.1, 1], [-0.5, 0.02]]) @ REFERENCES + 0.01 * noise(2, 70000, seed=1)
MIXTURE = np.float32([[1, 0.5], [0.3, 1]]) @ REFERENCES


@pytest.fixture
def score(command, audio_file, tmp_path):
    """Against ref.wav. The estimates are in est.wav, and again in the folder out."""
    (tmp_path / "out").mkdir()
    for name, audio in {"ref": REFERENCES, "est": ESTIMATES, "mix": MIXTURE}.items():
        audio_file(audio, f"{name}.wav")
    for number, audio in enumerate(ESTIMATES, 1):
        audio_file(audio, f"out/source_{number}.wav")
    return lambda words: command("score", "--reference", "ref.wav", *words.split())


def test_the_json_holds_every_measure_in_the_references_order(score):
    status, printed, _ = score("--estimate est.wav --mixture mix.wav --json")
    found = json.loads(printed)
    references, estimates, microphone = (each.astype(float) for each in (REFERENCES, ESTIMATES, MIXTURE[:1]))
    sdr, sir, sar, _ = fast_bss_eval.bss_eval_sources(references, estimates)
    si_sdr = fast_bss_eval.numpy.si_sdr(references, estimates)
    expected = {
        "sdr": sdr,
        "sir": sir,
        "sar": sar,
        "si_sdr": si_sdr,
        "d": matched_distances(references, estimates),
        "sdr_gain": sdr + fast_bss_eval.sdr_loss(microphone, references, pairwise=True)[:, 0],
        "si_sdr_gain": si_sdr - [6.02, -6.02],
    }
    assert status == 0 and found.pop("reference") == ["ref.wav:1", "ref.wav:2"]
    assert found.pop("estimate") == ["est.wav:2", "est.wav:1"] and list(found) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=0.15 if name == "si_sdr_gain" else 1e-6)


def test_a_folder_and_repeated_files_score_as_one_file_does(score):
    forms = "est.wav", "out", "out/source_2.wav --estimate out/source_1.wav"
    whole, folder, repeated = (json.loads(score(f"--json --estimate {form}")[1]) for form in forms)
    assert folder["estimate"] == repeated["estimate"] == ["out/source_2.wav", "out/source_1.wav"]
    np.testing.assert_allclose([folder["sdr"], repeated["sdr"]], [whole["sdr"]] * 2)


def test_the_table_has_a_row_for_each_reference_and_their_mean(score):
    heading, first, second, mean = map(str.split, score("--estimate out")[1].splitlines())
    assert heading == ["reference", "estimate", "SDR", "SIR", "SAR", "SI-SDR", "D"]
    assert first[:2] == ["ref.wav:1", "out/source_2.wav"] and float(second[3]) == pytest.approx(20, abs=0.2)
    assert float(mean[1]) == pytest.approx((float(first[2]) + float(second[2])) / 2, abs=0.01)


def test_a_folder_is_its_results_in_numeric_order(audio_file, tmp_path):
    results = ["source_1.ogg", "source_2.flac", "source_10.wav"]
    for name in [*results, "mixture.wav", "source_1_old.wav"]:
        audio_file(noise(1, 100), name, subtype=None)
    assert [file.names for file in sources_in([tmp_path])] == [[str(tmp_path / name)] for name in results]


def test_perfect_and_silent_estimates_give_valid_json(score, audio_file):
    audio_file(np.stack([0 * REFERENCES[0], REFERENCES[0]]), "est.wav")
    status, printed, complaint = score("--estimate est.wav --json")
    found = json.loads(printed, parse_constant=pytest.fail)
    assert status == 0 and "est.wav:1 is silent" in complaint
    np.testing.assert_allclose([found[name] for name in ("sdr", "sir", "sar", "si_sdr")], [[120, -120]] * 4)
    np.testing.assert_allclose(found["d"], [0, 2], atol=1e-12)


def test_a_stereo_source_is_scored_by_its_first_channel_with_a_warning(score, audio_file):
    mono = score("--estimate out")[1]
    audio_file(ESTIMATES, "out/source_1.wav")
    _, stereo, complaint = score("--estimate out")
    assert stereo == mono and "out/source_1.wav" in complaint and "first channel" in complaint


@pytest.mark.parametrize(
    "name, audio, rate, message",
    [
        (
            "out/source_2.wav",
            ESTIMATES[0, :100],
            16000,
            "ref.wav has 70000 samples and out/source_2.wav has 100.",
        ),
        ("mix.wav", noise(1, 140000), 16000, "ref.wav has 70000 samples and mix.wav has 140000."),
        ("out/source_1.wav", ESTIMATES[0], 8000, "16000 Hz and out/source_1.wav at 8000 Hz"),
        ("out/source_3.wav", ESTIMATES[0], 16000, "references number 2 (ref.wav), but the estimates 3 (out)"),
        ("out/source_01.wav", ESTIMATES[0], 16000, "are both source 1"),
        ("ref.wav", REFERENCES * [[1], [0]], 16000, "ref.wav:2 is silent"),
        ("mix.wav", 0 * MIXTURE, 16000, "mix.wav is silent"),
        ("ref.wav", REFERENCES * np.nan, 16000, "ref.wav"),
    ],
    ids=["short", "long", "rate", "count", "twins", "silent reference", "silent mixture", "nan"],
)
def test_what_cannot_be_scored_gets_a_message(score, audio_file, name, audio, rate, message):
    audio_file(audio, name, rate)
    status, printed, complaint = score("--estimate out --mixture mix.wav")
    assert (status, printed) == (2, "") and message in complaint


def test_a_folder_without_results_gets_a_message(score):
    status, _, complaint = score("--estimate .")
    assert status == 2 and "holds no source_1.wav" in complaint
