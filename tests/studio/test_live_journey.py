"""Live, in Chromium, on a virtual microphone array that hears one person from a known side."""

import os
import signal

import numpy as np
import pytest
import soundfile
from meetings import heard_at, voice
from mixtures import RATE
from playwright.sync_api import expect
from pulse_server import add_sink, playing, running_server, wait_for
from studio_server import running_studio

from flowbss.io.locks import is_in_use

AZIMUTH = 60
PLACES = "front-left,front-right,rear-left,rear-right"
RING = "microphones: [[0.06, 0, 0], [0, 0.06, 0], [-0.06, 0, 0], [0, -0.06, 0]]\n"
HEARING = """() => {
  const start = AudioBufferSourceNode.prototype.start;
  AudioBufferSourceNode.prototype.start = function (...given) {
    if (Math.max(...this.buffer.getChannelData(0)) > 0.01) document.body.dataset.heard = 1;
    return start.apply(this, given);
  };
}"""


@pytest.fixture(scope="module", autouse=True)
def room():
    rng = np.random.default_rng(0)
    sound = heard_at(0.1 * voice(10 * RATE, RATE, rng), np.radians(AZIMUTH), 4, rng)
    with pytest.MonkeyPatch.context() as patch, running_server(patch):
        add_sink("room", 4, PLACES)
        with playing("room", np.tile(sound + rng.normal(0, 1e-4, sound.shape), 20)):
            yield


@pytest.fixture(scope="module")
def studio(room, tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    (folder / "ring.yaml").write_text(RING)
    with running_studio(folder) as server:
        yield server


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_a_person_is_seen_heard_and_recorded_while_the_page_is_closed(page, studio):
    page.get_by_role("link", name="Live").click()
    page.get_by_label("Device").select_option("pulse")
    page.get_by_label("Array").select_option("ring.yaml")
    button(page, "Listen in").click()
    state = page.get_by_text("speaks at").first.inner_text()
    assert abs(int(state.split()[-1].rstrip("°")) - AZIMUTH) < 10
    assert page.get_by_role("meter", name="microphone").count() == 4
    page.evaluate(HEARING)
    button(page, "Hear Person 1").click()
    page.wait_for_selector("body[data-heard]")
    assert not (studio.folder / "takes").exists()

    button(page, "Record").click()
    page.get_by_text("Recording into").wait_for()
    button(page, "Hear Person 1").wait_for()
    page.goto("data:,")
    (mixture,) = studio.folder.glob("takes/*/mixture.wav")
    size = mixture.stat().st_size
    wait_for(lambda: mixture.stat().st_size > size + 16 * RATE)

    page.goto(f"{studio.address}#live")
    expect(page.get_by_label("Array")).to_have_value("ring.yaml", timeout=60_000)
    button(page, "Stop").click()
    page.get_by_role("link", name="Hear the take").click()
    button(page, "Solo Person 1").wait_for()
    assert soundfile.info(mixture.with_name("source_1.wav")).frames == soundfile.info(mixture).frames > RATE


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_take_is_whole_however_the_server_ends(tmp_path, number):
    (tmp_path / "ring.yaml").write_text(RING)
    with running_studio(tmp_path) as studio:
        job = studio.api("runs/live", {"device": "pulse", "array": "ring.yaml", "record": True})
        done = studio.awaited(job, lambda job: job.get("done", 0) > 1)["done"]
        os.kill(studio.process.pid, number)
    wait_for(lambda: list(tmp_path.glob(".studio/results/*/result.json")))
    take = tmp_path / job["folder"]
    assert not is_in_use(take / "mixture.wav")
    assert (
        soundfile.info(take / "noise.wav").frames
        == soundfile.info(take / "mixture.wav").frames
        >= done * RATE
    )
