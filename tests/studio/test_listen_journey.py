"""Listen, in Chromium."""

import base64
import re

import pytest
import soundfile
from meetings import in_turn, meeting
from mixtures import RATE
from playwright.sync_api import expect
from pulse_server import wait_for

from flowbss import example

ODD = "<img src=x onerror=alert(1)> &amp;"
SOUND = """() => {
  const audio = document.querySelector("audio");
  const lanes = new URL(audio.src).searchParams.get("lanes");
  return {lanes, time: audio.currentTime, playing: !audio.paused};
}"""
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, data] of files) {
    dataTransfer.items.add(new File([Uint8Array.from(atob(data), (each) => each.charCodeAt(0))], name));
  }
  document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def hears(page, lanes):
    page.wait_for_selector(f'audio[src*="lanes={lanes.replace(",", "%2C")}&"]', state="attached")
    return page.evaluate(SOUND)


def test_three_clicks_lead_to_one_person_of_the_demo_and_the_desk_works(page, studio):
    button(page, "Try the demo").click()
    button(page, "Solo Person 2").click()
    button(page, "Play").click()
    expect(page.locator(".clock")).not_to_contain_text("0:00.0", timeout=60_000)
    assert hears(page, "2")["playing"]
    assert (studio.folder / "uploads/demo.flac").read_bytes() == example.CONVERSATION.read_bytes()
    assert page.locator(".lane .turns").count() == 3

    page.keyboard.press("Space")
    strip = page.locator(".strip").nth(2)
    strip.click(position={"x": strip.bounding_box()["width"] / 4, "y": 30})
    page.keyboard.press("o")
    assert hears(page, "0") == {"lanes": "0", "time": pytest.approx(7, abs=0.1), "playing": False}
    page.keyboard.press("2")
    button(page, "Mute Noise").click()
    assert hears(page, "1,2,3")["time"] == pytest.approx(7, abs=0.1)

    for key in "++":
        page.keyboard.press(key)
    expect(page.locator(".lane .turns").first).to_have_attribute("viewBox", re.compile(r"3\.\d+ 0 7 1"))
    page.set_viewport_size({"width": 380, "height": 700})
    fits = "[...document.querySelectorAll('main')].every((m) => m.scrollWidth <= m.clientWidth)"
    wait_for(lambda: page.evaluate(fits))


def test_dropped_files_are_isolated_named_counted_again_and_downloaded(page, studio, tmp_path):
    files = []
    for name, channel in zip(("left", "right"), meeting(in_turn(2)).mixture, strict=True):
        soundfile.write(tmp_path / "one.flac", channel, RATE)
        files.append([f"{name} {ODD}.flac", base64.b64encode((tmp_path / "one.flac").read_bytes()).decode()])
    page.evaluate(DROP, files)
    button(page, "Isolate").click()
    page.get_by_role("progressbar", name="Isolating").wait_for()
    page.reload()  # it finds the run, and goes on to its result

    page.get_by_label("Name of Person 1").fill(ODD)
    page.keyboard.press("Enter")
    button(page, f"Solo {ODD}").wait_for()
    with page.expect_download() as download:
        page.get_by_role("link", name=f"Download {ODD}").click()
    assert download.value.suggested_filename == "_img src=x onerror=alert(1)_ &amp;.wav"
    (earlier,) = studio.folder.glob("isolated/left*/source_1.wav")
    assert download.value.path().read_bytes() == earlier.read_bytes()

    first = page.url
    page.get_by_label("People").select_option("2")
    button(page, "Isolate again").click()
    page.wait_for_url(lambda url: url != first)
    page.get_by_text("--sources").last.wait_for()
    expect(page.get_by_label("Name of Person 1")).to_have_value(ODD)
    assert len(list(studio.folder.glob("isolated/left*/source_1.wav"))) == 2


def test_a_failure_is_told_and_a_warning_stands_beside_its_person(page, studio):
    (studio.folder / "notes.wav").write_text("no sound")
    page.reload()
    page.get_by_label("notes.wav").check()
    button(page, "Isolate").click()
    assert "notes.wav is not audio" in page.get_by_role("alert").inner_text()

    lanes = [
        {"role": "original"},
        *({"role": "person", "file": f"a/source_{k}.wav", "name": f"P{k}"} for k in (1, 2)),
    ]
    notes = [
        "source_2 may be two people. If it is, use --sources 3.",
        "Give it with --sources.",
        "It is clipped.",
    ]
    on_lanes, on_count = page.evaluate(
        "async ([notes, lanes]) => (await import('/page/listen/remarks.js')).remarks(notes, lanes)",
        [[{"text": text, "warning": True} for text in notes], lanes],
    )
    assert [[each["text"] for each in remarks] for remarks in (*on_lanes, on_count)] == [
        ["It is clipped."],
        [],
        ["P2 may be two people. If it is, set People to 3."],
        ["Give it with the field People."],
    ]
