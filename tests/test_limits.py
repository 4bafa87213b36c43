"""Past a limit the refusal names it and comes before any large array. Below the limits, things work."""

import re
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
from mixtures import RATE, chain, noise, run, spectral_scene

from flowbss import FlowbssWarning, Graph, InputError, Node, SampleFormat, Stream
from flowbss.available_memory import Allowance
from flowbss.engine.footprint import peak_bytes
from flowbss.engine.graph import schedule
from flowbss.separation.demixing.demixer import Demixer
from flowbss_nodes.base.windowed import Windowed

MEGABYTE = 1 << 20
TOO_LARGE = "the limit is 1,024 MB"


@contextmanager
def memory_below(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * MEGABYTE
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("words", "channels", "rate", "cause"),
    [
        ("separate", 65, RATE, "65 channels; flowbss takes 1 to 64"),
        ("declip", 65, RATE, "65 channels; flowbss takes 1 to 64"),
        ("separate", 2, 384_001, "1000 to 384000 Hz"),
        ("separate", 2, 999, "1000 to 384000 Hz"),
        ("separate", 64, 384_000, TOO_LARGE),
        ("separate --no-declip", 32, 384_000, TOO_LARGE),
        ("declip", 64, 384_000, TOO_LARGE),
        ("separate --sources 17", 2, RATE, "1 to 16"),
        ("separate --sources 16", 2, 384_000, TOO_LARGE),
        ("separate --graph clipped --sources 17", 2, RATE, "to 16"),
        ("separate --graph clipped", 64, 48_000, "a panned mix has two"),
        ("separate --set fft.LENGTH=100000000", 2, RATE, "2 to 524288"),
        ("separate --set fft.ADVANCE=1", 2, RATE, "need 24 to 6144"),
        ("separate --set separate.SEPARATION_TIME_LENGTH=1e6", 2, RATE, TOO_LARGE),
        ("separate --graph cqt_ica --set transform.SLICE_LENGTH=1000s", 2, RATE, "64 to 8388608"),
        ("declip --set declip.PERIOD=1e6", 2, RATE, TOO_LARGE),
    ],
)
def test_a_job_past_a_limit_is_refused_early(command, audio_file, tmp_path, words, channels, rate, cause):
    recording = audio_file(noise(channels, 2000), rate=rate)
    with memory_below(200):
        status, _, complaint = command(*words.split(), recording, "-o", "out.wav")
    assert status == 2 and cause in complaint
    assert list(tmp_path.iterdir()) == [recording]


def test_resampling_from_the_lowest_rate_to_the_highest_takes_one_channel_and_refuses_two():
    upwards = chain({"type": "Resample", "SAMPLING_RATE": 384_000})
    result = run(upwards, np.sin(np.arange(1000) / 10)[None], 1000)
    assert np.abs(result[0] - np.sin(np.arange(384_000) / 3840))[96_000:-96_000].max() < 1e-3
    with memory_below(200), pytest.raises(InputError, match=TOO_LARGE):
        run(upwards, noise(2, 1000), 1000)


@pytest.mark.parametrize(
    ("channels", "rate", "sources"),
    [(64, 48_000, 16), (48, 96_000, 2), (12, 384_000, 2), (2, 48_000, 16), (2, 96_000, 8), (2, 192_000, 3)],
)
def test_the_default_graph_accepts_the_largest_jobs_that_the_docs_name(channels, rate, sources):
    minute = np.broadcast_to(np.float32(0.1), (channels, 60 * rate))
    with memory_below(200):
        schedule(Graph.load("separate"), {"input": (minute, rate), "output": None, "sources": sources})


def test_64_channels_are_whitened_without_copies_of_every_bins_covariance(monkeypatch):
    monkeypatch.setenv("FLOWBSS_THREADS", "1")  # each thread holds a few bins of its own
    spectra = spectral_scene(2, 64, bins=1025, frames=10)[0]
    Demixer(spectra[:, :16], 2, 8)  # compiles the kernels
    with memory_below(2 * 8 * 64**2 * 1025 / MEGABYTE):  # twice the covariances, in single precision
        Demixer(spectra, 2, 8)


def test_running_out_of_memory_in_a_node_is_said_plainly(command, audio_file, monkeypatch):
    monkeypatch.setattr("flowbss_nodes.screening.declipper.Declipper.process", lambda *_: np.empty(1 << 58))
    status, _, complaint = command("declip", audio_file(noise(2, 2000)), "-o", "out.wav")
    assert status == 1 and complaint.startswith("There is not enough memory.")


class Doubler(Windowed):
    inputs = outputs = {"AUDIO": SampleFormat}
    window = 100

    def negotiate(self, given):
        self.plan(given, "window")
        return given

    def solver(self):
        return lambda audio: 2 * audio


class Hoarder(Node):
    inputs = outputs = {"AUDIO": SampleFormat}

    def negotiate(self, given):
        self.flowbss_held_bytes, self.flowbss_working_bytes = 30 * MEGABYTE, 20 * MEGABYTE
        return given

    def process(self, audio):
        return audio


@pytest.fixture
def allow(monkeypatch):
    def allow(megabytes):
        allowance = Allowance("the test", megabytes * MEGABYTE, 0)
        monkeypatch.setattr("flowbss.engine.footprint.memory_allowance", lambda: allowance)

    return allow


def estimate(scheduler):
    return peak_bytes(list(scheduler.stages.values()))


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux is checked.")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_a_graph_too_large_for_a_ulimit_is_refused_before_it_starts(audio_file, tmp_path, flag):
    recording = audio_file(np.zeros((64, 16 * 48_000), np.float32), rate=48_000)
    capped = ["sh", "-c", f'ulimit {flag} {2 << 20} && OMP_NUM_THREADS=1 exec "$@"', "sh", sys.executable]
    words = ["-m", "flowbss", "separate", recording, "-o", tmp_path / "out"]
    done = subprocess.run([*capped, *words], capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "--channels" in done.stderr
    assert re.search(rf"needs at least 3,\d+ MB .*ulimit {flag}\) allows 2,048 MB", done.stderr)
    assert list(tmp_path.iterdir()) == [recording]


def test_a_new_windowed_node_is_counted_as_far_as_the_recording_fills_its_window(allow):
    graph, short = chain({"type": "Doubler"}, classes=[Doubler]), noise(2, RATE)
    allow(10)
    assert np.array_equal(run(graph, short), 2 * short)
    with pytest.raises(InputError, match="the test allows 10 MB"):
        run(graph, noise(2, 100 * RATE))


def test_what_nodes_hold_adds_up_and_only_the_largest_working_memory_counts():
    graph = chain({"type": "Hoarder"}, {"type": "Hoarder"}, classes=[Hoarder])
    assert estimate(schedule(graph, {"input": (noise(2, 100), RATE), "output": None})) == 80 * MEGABYTE


def test_a_node_that_is_switched_off_is_not_counted():
    graph = chain({"type": "Declipper", "ENABLED": False})
    assert estimate(schedule(graph, {"input": (noise(2, RATE), RATE), "output": None})) == 0


def test_a_stream_of_unknown_length_is_warned_and_runs(allow):
    allow(10)
    with pytest.warns(FlowbssWarning, match="unless it ends soon"):
        stream = Stream(RATE, 2, chain({"type": "Doubler"}, classes=[Doubler]))
    stream.push(noise(2, 100))
    assert stream.finish().shape == (2, 100)


@pytest.mark.filterwarnings("ignore::flowbss.FlowbssWarning")
@pytest.mark.parametrize(("name", "seconds"), [("separate", 10), ("separate", 40), ("hark_iva", 12)])
def test_the_estimate_is_below_the_measured_peak_and_not_far_below(tmp_path, name, seconds):
    graph, audio = Graph.load(name).set({"separate.MAX_ITERATION": 2}), noise(8, seconds * 8000)
    run(graph, audio[:, :24_000], 8000)  # loads the kernels
    scheduler = schedule(graph, {"input": (audio, 8000), "output": tmp_path})
    with memory_below(3 * estimate(scheduler) / MEGABYTE):
        scheduler.run()
        assert estimate(scheduler) < tracemalloc.get_traced_memory()[1]


def test_a_node_frees_its_last_window_before_the_next_one_solves():
    audio = noise(2, 50 * RATE)
    with memory_below(5 * audio.nbytes / MEGABYTE):
        run(chain(*[{"type": "Doubler"}] * 8, classes=[Doubler]), audio)
