"""HARK's localising nodes, on voices from known directions."""

import re
import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hark_archives import ring, write_archive
from meetings import strolling
from mixtures import RATE, run
from scipy.signal import butter, sosfilt

from flowbss import FlowbssWarning, Graph, InputError

GRAPH = """
version: 1
args: {{input: null, output: ""}}
nodes:
  source: {{type: AudioSource, INPUT: $input}}
  fft: {{type: MultiFFT}}
  music: {{type: LocalizeMUSIC, A_MATRIX: {archive}{music}}}
  track: {{type: SourceTracker, THRESH: {threshold}}}
  extend: {{type: SourceIntervalExtender, PREROLL_LENGTH: 20}}
  select: {{type: SourceSelectorByDirection, MIN_AZIMUTH: {low}, MAX_AZIMUTH: {high}}}
  show: {{type: DisplayLocalization}}
  sink: {{type: SaveSourceLocation, FILENAME: found.xml}}
links:
  - source -> fft -> music -> track -> extend -> select -> show -> sink
"""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_archive("ring.zip", ring(6), gain=37.0)


@cache
def voices(*azimuths):
    """They talk from about 0.5 s to 2.5 s, and then there is only noise until 4.5 s."""
    talk = strolling([lambda times, at=at: at + 0 * times for at in azimuths], 2.5, ring(6)).mixture
    return np.hstack([talk, np.random.default_rng(0).normal(0, 2e-4, (6, 2 * RATE))]).astype(np.float32)


def graph(archive="ring.zip", music="", threshold=30, low=-180, high=180):
    Path("graph.yaml").write_text(GRAPH.format(**locals()))
    return "graph.yaml"


def found(audio, packet=8192, **settings):
    """For each id, its frames and azimuths in the file."""
    run(graph(**settings), audio, packet=packet)
    sources = {}
    for frame in ET.parse("found.xml").getroot():
        for each in frame:
            azimuth = np.degrees(np.arctan2(float(each.get("y")), float(each.get("x"))))
            sources.setdefault(int(each.get("id")), []).append((int(frame.get("frame")), round(azimuth)))
    return {number: np.array(rows) for number, rows in sources.items()}


def azimuths(sources):
    return [np.median(rows[:, 1]) for rows in sources.values()]


def test_two_voices_get_an_id_each_and_last_from_the_preroll_to_the_end_of_the_pause():
    sources = found(voices(-150, 120))
    assert list(sources) == [0, 1] and azimuths(sources) == [-150, 120]
    for rows in sources.values():
        assert (
            (rows[0, 0] + 20) % 50 in (0, 20) and rows[-1, 0] == 200 + 80 and (np.diff(rows[:, 0]) == 1).all()
        )


def test_neither_the_level_nor_the_packets_change_what_is_found():
    found(voices(-150, 120))
    first = Path("found.xml").read_text()
    found(voices(-150, 120) / 1024, packet=333)
    assert Path("found.xml").read_text() == first


def test_an_array_file_serves_as_an_archive():
    Path("ring.yaml").write_text(f"microphones: {ring(6).tolist()}")
    assert azimuths(found(voices(-150, 120), archive="ring.yaml")) == [-150, 120]


@pytest.mark.parametrize(
    "settings", [{"music": ", MIN_DEG: 90, MAX_DEG: 150, MAXNUM_OUT_PEAKS: 1"}, {"low": 100, "high": -170}]
)
@pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")
def test_a_range_of_azimuths_leaves_the_other_voice_out(settings):
    assert azimuths(found(voices(-150, 120), **settings))[-1:] == [120]
    assert all(90 <= each <= 150 for each in azimuths(found(voices(-150, 120), **settings)))


@pytest.mark.parametrize(
    ("threshold", "message"), [(90, "no source was found"), (5, "a source all the time")]
)
def test_a_useless_threshold_is_told_with_one_that_works(threshold, message):
    with pytest.warns(FlowbssWarning, match=message) as warnings:
        found(voices(40), threshold=threshold, music=", NUM_SOURCE: 1")
    better = re.search(r"[Tt]ry ([\d.]+\d)", str(warnings[0].message))[1]
    assert azimuths(found(voices(40), threshold=better, music=", NUM_SOURCE: 1")) == [40]


@pytest.mark.parametrize(("algorithm", "azimuth"), [("SEVD", -60), ("GEVD", 40), ("GSVD", 40)])
@pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")
def test_the_generalised_algorithms_overlook_a_louder_noise(algorithm, azimuth):
    fan = 6 * strolling([lambda times: -60 + 0 * times], 9, ring(6), seed=4).mixture[:, RATE:]
    soundfile.write("fan.wav", fan[:, 3 * RATE :].T, RATE, "FLOAT")
    mixture = voices(40)[:, RATE // 2 : 5 * RATE // 2] + fan[:, : 2 * RATE]
    settings = f", NUM_SOURCE: 1, MUSIC_ALGORITHM: {algorithm}, NOISE: fan.wav"
    assert azimuths(found(mixture, music=settings, threshold=25))[0] == pytest.approx(azimuth, abs=5)


@pytest.mark.parametrize(("edges", "azimuth"), [("[0, 1200]", 40), ("[1800, 8000]", -60)])
@pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")
def test_a_square_weight_picks_the_voice_in_its_band(edges, azimuth):
    low, high = (
        sosfilt(butter(8, 1500, kind, fs=RATE, output="sos"), voices(at))
        for kind, at in (("low", 40), ("high", -60))
    )
    settings = f", NUM_SOURCE: 1, SPECTRUM_WEIGHT_TYPE: Manual_Square, MANUAL_WEIGHT_SQUARE: {edges}"
    assert azimuths(found((low + high).astype(np.float32), music=settings))[0] == azimuth


@pytest.mark.parametrize(
    ("music", "channels", "message"),
    [
        ("", 4, "4 channels here, but 6 microphones"),
        (", TF_CHANNEL_SELECTION: [0, 6]", 2, "has 6, but"),
        (", NUM_SOURCE: 6", 6, "less than the 6 microphones"),
        (", MIN_DEG: 1, MAX_DEG: 2", 6, "none of the directions"),
        (", LOWER_BOUND_FREQUENCY: 9000", 6, "no bin"),
    ],
)
def test_settings_that_do_not_suit_the_archive_are_refused_and_nothing_is_written(music, channels, message):
    with pytest.raises(InputError, match=message):
        found(voices(40)[:channels], music=music)
    assert not Path("found.xml").exists()


def test_silence_has_no_source():
    with pytest.warns(FlowbssWarning, match="silent"):
        assert not found(np.zeros((6, RATE), np.float32))


def test_a_file_of_the_users_is_not_replaced():
    Path("found.xml").write_text(theirs := '<hark_xml version="1.3">\n</hark_xml>\n')
    with pytest.raises(InputError, match="will not be replaced"):
        found(voices(40))
    assert Path("found.xml").read_text() == theirs


def test_the_display_tells_each_source_and_the_report_plots_them(command, audio_file):
    status, _, told = command("run", graph(), f"input={audio_file(voices(-150, 120))}", "--report")
    assert status == 0 and re.findall(r"source (\d) at azimuth (-?\d+)°", told) == [
        ("0", "-150"),
        ("1", "120"),
    ]
    assert re.findall(r"<bdi>(source \d)</bdi>\s*<span[^>]*>(\d+)°", Path("report.html").read_text()) == [
        ("source 0", "210"),
        ("source 1", "120"),
    ]


def test_a_noise_whose_channels_cannot_be_matched_to_picked_ones_is_refused():
    soundfile.write("fan.wav", voices(-60).T, RATE, "FLOAT")
    Path("picking.yaml").write_text(
        GRAPH.format(
            archive="ring.zip",
            music=", NOISE: fan.wav, MUSIC_ALGORITHM: GEVD, TF_CHANNEL_SELECTION: [2, 3, 4, 5]",
            threshold=25,
            low=-180,
            high=180,
        )
        .replace("  fft: {", "  pick: {type: ChannelSelector, SELECTOR: [2, 3, 4, 5]}\n  fft: {")
        .replace("source -> fft", "source -> pick -> fft")
    )
    with pytest.raises(InputError, match="has 6 channels, but 4 arrive here"):
        Graph.load("picking.yaml").run(input=(voices(40), RATE))
