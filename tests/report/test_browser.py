"""The page in Chromium, opened from disk."""

import os
import shutil
import sys
from contextlib import chdir
from unittest.mock import patch

import numpy as np
import pytest
import soundfile
from browsers import chromium

from flowbss.cli import main

ODD = "<img src=x onerror=alert(1)> \"'&amp; #?%41 $title " + os.fsdecode(b"\xff") * (sys.platform == "linux")
GRAPH = """
args: {input: null, output: null, name: null}
nodes:
  source: {type: AudioSource, INPUT: $input}
  sink: {type: Sink, OUTPUT: $output, NAME: $name, DEVICE: "</script><script>alert(2)</script><!--"}
links: [source -> sink]
"""
PLAYING = "[...document.querySelectorAll('audio')].map((audio) => !audio.paused)"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Of 20 s in which one sound lasts from 2 to 8 s and another from 10 to 18 s. Its folder was moved."""
    folder = tmp_path_factory.mktemp("report")
    audio = np.random.default_rng(0).normal(0, 0.1, (20, 8000, 2))
    audio[:2, :, 0] = audio[8:, :, 0] = audio[:10, :, 1] = audio[18:, :, 1] = 0
    with (folder / f"{ODD}.wav").open("wb") as file:
        soundfile.write(file, audio.reshape(-1, 2), 8000, format="WAV")
    (folder / "graph.yaml").write_text(GRAPH)
    words = ["flowbss", "run", "graph.yaml", f"input={ODD}.wav", "output=out", f"name={ODD}", "--report"]
    with (
        chdir(folder),
        patch("sys.argv", words),
        patch("signal.signal"),
        pytest.raises(SystemExit, match="0"),
    ):
        main()
    (folder / f"{ODD}.wav").unlink()
    return (folder / "out").rename(folder / "moved") / "report.html"


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(offline=True)


@pytest.fixture
def page(tab, report):
    """Whatever a test does with it, it raises no error, opens no dialog and asks for nothing elsewhere."""
    events = []
    listeners = {
        "pageerror": lambda error: events.append(error),
        "dialog": lambda dialog: (events.append(dialog.message), dialog.dismiss()),
        "request": lambda request: request.url.startswith(("file:", "data:")) or events.append(request.url),
    }
    for name, listener in listeners.items():
        tab.on(name, listener)
    tab.set_viewport_size({"width": 1000, "height": 900})
    tab.goto(report.as_uri())
    yield tab
    for name, listener in listeners.items():
        tab.remove_listener(name, listener)
    assert events == []


def time_of(page, track):
    return page.locator("audio").nth(track).evaluate("(audio) => audio.currentTime")


def click_at(strip, share):
    strip.click(position={"x": share * strip.bounding_box()["width"], "y": 10})


def test_a_click_seeks_and_the_switch_keeps_the_instant(page):
    plot = page.locator(".plot").nth(2)
    click_at(plot, 0.6)
    assert time_of(page, 2) == pytest.approx(12, abs=0.05)
    box, head = plot.bounding_box(), plot.locator(".playhead").bounding_box()
    assert (head["x"] - box["x"]) / box["width"] == pytest.approx(0.6, abs=0.005)
    page.get_by_role("button", name="Hear the mixture").click()
    assert time_of(page, 0) == pytest.approx(time_of(page, 2), abs=1e-3)

    page.keyboard.press("Space")
    page.wait_for_function("document.querySelector('audio').currentTime > 12.2")
    assert page.evaluate(PLAYING) == [True, False, False]
    page.keyboard.press("m")
    assert page.evaluate(PLAYING) == [False, False, True]
    left_at = time_of(page, 0)
    assert time_of(page, 2) > left_at - 0.1
    page.wait_for_function(f"document.querySelectorAll('audio')[2].currentTime > {left_at + 0.1}")
    page.get_by_role("button", name="Pause").click()
    assert not any(page.evaluate(PLAYING))


def test_the_keyboard_alone_chooses_seeks_and_plays_to_the_end(page):
    for key in ("Tab", "1", "ArrowRight", "Shift+ArrowRight", "ArrowLeft"):
        page.keyboard.press(key)
    assert page.get_by_role("radio", name="_1.wav").is_checked()
    assert time_of(page, 1) == pytest.approx(12)
    assert page.get_by_role("slider", name="Position").get_attribute("aria-valuetext") == "0:12 of 0:20"
    page.get_by_role("slider").fill("19.8")
    page.keyboard.press("Space")
    page.wait_for_function("document.querySelectorAll('audio')[1].ended")
    page.get_by_role("button", name="Play").press("Enter")
    assert page.evaluate(PLAYING) == [False, True, False]
    assert time_of(page, 1) < 19


def test_a_click_finds_its_time_when_zoomed_in(page):
    click_at(page.locator(".lane").first, 0.5)
    page.keyboard.press("+")
    click_at(page.locator(".plot").first, 0.25)
    assert time_of(page, 0) == pytest.approx(7.5, abs=0.05)


def test_who_speaks_when_is_drawn_and_spoken(page):
    for lane, turn in zip(page.locator(".lane").all(), [(2, 8), (10, 18)], strict=True):
        whole, bar = lane.bounding_box(), lane.locator("path").bounding_box()
        start = (bar["x"] - whole["x"]) / whole["width"] * 20
        assert (start, start + bar["width"] / whole["width"] * 20) == pytest.approx(turn, abs=0.06)
        assert lane.get_by_role("img", name=f"{turn[0]}.0 s to {turn[1]}.0 s").count() == 1


def test_names_and_graph_text_stay_text(page):
    shown = ODD.replace("\udcff", r"\xff")
    assert page.locator("h1").inner_text() == f"{shown}.wav"
    assert page.locator(".track .name").all_inner_texts() == ["Mixture", f"{shown}_1.wav", f"{shown}_2.wav"]
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 4)
    assert page.locator("#command").inner_text().startswith("flowbss run graph.yaml ")
    page.locator(".diagram [data-node=sink]").click()
    assert "DEVICE </script><script>alert(2)</script><!--" in page.locator("details[open]").inner_text()


def test_the_shares_of_the_time_add_up(page):
    shares = [int(each.strip("<%")) for each in page.locator(".diagram .share").all_text_contents()]
    assert len(shares) == 2
    assert sum(shares) == pytest.approx(100, abs=1)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_fits_a_phone_and_follows_the_screens_colours(page, scheme):
    page.set_viewport_size({"width": 375, "height": 700})
    page.emulate_media(color_scheme=scheme)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    paper, ink = (
        page.evaluate(f"Number(getComputedStyle(document.body).{name}.match(/\\d+/)[0])")
        for name in ("backgroundColor", "color")
    )
    assert (paper - ink if scheme == "light" else ink - paper) > 180


def test_a_page_away_from_its_results_says_so(page, report, tmp_path):
    page.goto(shutil.copy(report, tmp_path / "alone.html").as_uri())
    page.locator(".track").nth(1).get_by_text("This cannot be played").wait_for()
    page.keyboard.press("Space")
    page.wait_for_function("document.querySelector('audio').currentTime > 0")
