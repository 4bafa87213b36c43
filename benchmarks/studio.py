"""How quickly the studio answers, in Chromium. It needs chromium and pulseaudio on the PATH."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import harness
import numpy as np
import pytest
import soundfile

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from browsers import chromium
from pulse_server import add_sink, running_server
from studio_server import running_studio

REPEATS = 20
RATE, BLOCK = 16000, 160
PLACES = "front-left,front-right,rear-left,rear-right"

# Each gives the milliseconds until the frame after the one in which the page has changed.
PAINTED = "await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));"
READY = f"""async () => {{
  while (!document.querySelector(".welcome button")) await new Promise((done) => setTimeout(done, 5));
  {PAINTED}
}}"""
EDIT = f"""async ([field, text]) => {{
  const faults = document.querySelector(".faults"), before = faults.textContent, start = performance.now();
  field.focus();
  field.select();
  document.execCommand("insertText", false, text);
  while (faults.textContent === before) await new Promise((done) => setTimeout(done));
  {PAINTED}
  return performance.now() - start;
}}"""
SEEK = f"""async (time) => {{
  const slider = document.querySelector(".position"), audio = document.querySelector("audio");
  const start = performance.now();
  slider.value = time;
  slider.dispatchEvent(new Event("input"));
  while (audio.seeking || audio.readyState < 3) await new Promise((done) => setTimeout(done));
  {PAINTED}
  return performance.now() - start;
}}"""
SCROLL = f"""async () => {{
  const start = performance.now();
  document.querySelector(".strip").dispatchEvent(new WheelEvent("wheel", {{deltaX: 60, bubbles: true}}));
  await new Promise((done) => setTimeout(done));
  {PAINTED}
  return performance.now() - start;
}}"""
WATCH = f"""() => {{
  const meter = document.querySelector(".microphones [role=meter]");
  let loud = false;
  window.rises = [];
  new MutationObserver(async () => {{
    const was = loud;
    loud = meter.ariaValueNow > -20;
    if (was || !loud) return;
    {PAINTED}
    rises.push(Date.now());
  }}).observe(meter, {{attributes: true}});
}}"""


def _row(what: str, milliseconds: list[float]) -> None:
    harness.row(what, round(float(np.median(milliseconds))), round(max(milliseconds)))


@contextmanager
def _page(view: str) -> Iterator[Any]:
    with chromium() as browser, running_studio(harness.scratch(), subprocess.DEVNULL) as studio:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{studio.address}#{view}")
        yield page


def start(_: Path) -> None:
    times = []
    with chromium() as browser:
        for _repeat in range(REPEATS // 2):
            page = browser.new_page()  # with an empty cache
            with running_studio(harness.scratch(), subprocess.DEVNULL) as studio:
                announced = time.perf_counter()
                page.goto(studio.address, wait_until="commit")
                page.evaluate(READY)
                times.append(1000 * (time.perf_counter() - announced))
            page.close()
    _row("From the printed address to a page with its buttons", times)


def edit(_: Path) -> None:
    with _page("graph") as page:
        page.locator('[data-id="count"]').click()
        field = page.get_by_label("SOURCES", exact=True).element_handle()
        times = [page.evaluate(EDIT, [field, ("many", "3")[k % 2]]) for k in range(REPEATS)]
    _row("From a key in a form of the graph `isolate` to its fault", times)


def live(_: Path) -> None:
    """Clicks are fed to a virtual microphone as they fall due, so its buffers count too."""
    words = f"pacat -d room --format=float32le --rate={RATE} --channels=4 --latency-msec=20"
    words += f" --channel-map={PLACES}"
    rng, sent = np.random.default_rng(0), []
    with pytest.MonkeyPatch.context() as patch, running_server(patch):
        add_sink("room", 4, PLACES)
        with (
            _page("live") as page,
            subprocess.Popen(words.split(), stdin=subprocess.PIPE, bufsize=0) as player,
        ):
            page.get_by_label("Array").select_option("respeaker_4mic_hat")
            page.get_by_role("button", name="Record").click()
            page.locator(".microphones").wait_for(timeout=120_000)
            page.wait_for_timeout(3000)
            page.evaluate(WATCH)
            begun = time.time()
            for block in range(100 * REPEATS + 99):
                time.sleep(max(0, begun + block * BLOCK / RATE - time.time()))
                loud = block % 100 == 99
                sent += [1000 * time.time()] * loud
                player.stdin.write(rng.normal(0, 0.2 if loud else 1e-3, (BLOCK, 4)).astype("<f4").tobytes())
            rises = page.evaluate("rises")
    _row("From a sound at a virtual array to its meter, while recording", list(np.subtract(rises, sent)))


def hour(folder: Path) -> None:
    minute, rate = soundfile.read(folder / "dialogue/01/mix.wav", dtype="float32")
    soundfile.write(harness.scratch() / "hour.wav", np.tile(minute, (60, 1)), rate)
    with _page("listen") as page:
        page.get_by_label("hour.wav").check()
        page.get_by_role("button", name="Isolate").click()
        page.get_by_role("button", name="Play").click(timeout=3_600_000)
        for _ in range(6):
            page.keyboard.press("+")
        places = np.random.default_rng(0).uniform(0, 3500, REPEATS).tolist()
        _row("In an hour's result: a seek, until it sounds", [page.evaluate(SEEK, each) for each in places])
        _row("The same: a step of scrolling", [page.evaluate(SCROLL) for _ in range(5 * REPEATS)])


if __name__ == "__main__":
    parts = {"start": start, "edit": edit, "live": live, "hour": hour}
    scenes, chosen = harness.arguments(__doc__, parts)
    harness.header("milliseconds", "median", "longest")
    for part in chosen:
        parts[part](scenes)
