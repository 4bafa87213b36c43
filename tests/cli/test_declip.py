import numpy as np
import soundfile
from clipped import sdr, voices
from mixtures import scene


def test_a_16_bit_file_gets_its_peaks_back_and_keeps_every_other_sample(command, audio_file):
    clean = 8 * voices(2)[:1]
    path = audio_file(clean.clip(-1, 1), subtype="PCM_16")
    status, out, err = command("declip", path, "-o", "mended.wav")
    assert (status, out) == (0, "Wrote mended.wav\n")
    assert "% of the samples are clipped" in err
    before, after = soundfile.read(path)[0], soundfile.read("mended.wav")[0]
    assert sdr(clean, after) > sdr(clean, before) + 6
    assert np.array_equal(after[np.abs(before) < 0.9999], before[np.abs(before) < 0.9999])


def test_where_no_clipping_is_found_it_says_so_and_takes_a_level(command, audio_file):
    clean = voices(2)[:1]
    blurred = clean.clip(-0.1, 0.1) + np.random.default_rng(0).normal(0, 3e-4, clean.shape)
    path = audio_file(blurred)
    assert "found no clipping" in command("declip", path, "-o", "out.wav")[2]
    assert command("declip", path, "-o", "out.wav", "--level", 0.098)[0] == 0
    assert sdr(clean, soundfile.read("out.wav")[0]) > sdr(clean, blurred) + 6


def test_it_never_replaces_its_input(command, audio_file):
    path = audio_file(voices(1).clip(-0.1, 0.1))
    before = path.read_bytes()
    assert command("declip", path, "-o", path)[0] == 2
    assert path.read_bytes() == before


def test_separate_says_that_it_repairs_unless_told_not_to(command, audio_file):
    mixture, _ = scene()
    assert "clipped" not in command("separate", audio_file(mixture), "-o", "out")[2]
    path = audio_file(mixture.clip(-0.1, 0.1))
    assert command("separate", path, "-o", "out")[2].count("samples are clipped; repairing") == 1
    status, _, err = command("separate", path, "-o", "out", "--no-declip")
    assert (status, "clipped" in err) == (0, False)
    status, _, err = command("separate", path, "-o", "out", "--no-declip", "--graph", "hark_iva")
    assert (status, "--no-declip changes nothing" in err) == (0, True)
