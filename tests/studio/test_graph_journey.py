"""Graph, in Chromium."""

import numpy as np
import pytest
import soundfile
from mixtures import RATE, noise
from playwright.sync_api import expect

MINE = """\
# Mine. <script>alert(1)</script>
description: <img src=x onerror=alert(2)>
args: {input: take.wav, output: out}
nodes:
  source: {type: AudioSource, INPUT: $input}  # the take
  fft: {type: MultiFFT}
  sink: {type: Sink, OUTPUT: $output}
links:
  - source -> fft -> sink
"""
expect.set_options(timeout=60_000)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def node(page, name):
    return page.locator(f'.react-flow__node[data-id="{name}"]')


def choose(page, words):
    page.get_by_role("dialog").get_by_role("combobox").fill(words)
    page.keyboard.press("Enter")


@pytest.fixture
def editor(page, studio):
    (studio.folder / "mine.yaml").write_text(MINE)
    page.get_by_role("link", name="Graph").click()
    button(page, "Open").click()
    page.get_by_role("option", name="mine.yaml").click()
    node(page, "fft").wait_for()
    return page


def test_a_faulty_graph_is_mended_run_heard_and_saved(editor, studio):
    page, audio = editor, 0.1 * noise(2, 2 * RATE)
    soundfile.write(studio.folder / "take.wav", audio.T, RATE, "FLOAT")
    faults = page.get_by_role("region", name="Faults")
    expect(faults).to_contain_text("fft.OUTPUT gives spectra, but sink.INPUT takes samples")
    expect(page.locator(".react-flow__edge.faulty")).to_have_attribute("data-id", "fft.OUTPUT → sink.INPUT")

    button(page, "Add a node").click()
    choose(page, "synthesize")
    expect(node(page, "synthesize").locator(".faulty")).to_be_visible()
    inlet = node(page, "synthesize").locator(".target")
    node(page, "source").locator(".source").drag_to(inlet)  # samples do not fit there
    node(page, "fft").locator(".source").drag_to(inlet)
    node(page, "sink").focus()
    page.keyboard.press("Enter")
    page.get_by_label("INPUT", exact=True).select_option("synthesize.OUTPUT")
    expect(faults).to_have_text("No faults")

    node(page, "synthesize").click()
    page.get_by_label("OUTPUT_GAIN", exact=True).fill("loud")
    expect(page.get_by_label("OUTPUT_GAIN", exact=True)).to_have_attribute("aria-invalid", "true")
    page.get_by_label("OUTPUT_GAIN", exact=True).fill("0.5")
    expect(faults).to_have_text("No faults")
    button(page, "Undo").click()
    expect(page.get_by_label("OUTPUT_GAIN", exact=True)).to_have_value("")
    button(page, "Redo").click()
    expect(page.get_by_label("OUTPUT_GAIN", exact=True)).to_have_value("0.5")

    button(page, "Run").click()
    expect(page.get_by_role("list", name="Share of the time").get_by_role("listitem")).to_have_count(4)
    assert np.allclose(soundfile.read(studio.folder / "out/source_1.wav")[0], 0.5 * audio[0], atol=1e-5)
    expect(page.locator("pre")).to_have_text("flowbss run mine.yaml")
    page.get_by_label("Link fft.OUTPUT → synthesize.INPUT").locator(
        ".react-flow__edge-interaction"
    ).dispatch_event("click")
    expect(page.get_by_alt_text("Spectrogram of channel 2")).not_to_have_js_property("naturalWidth", 0)
    button(page, "Play").click()
    expect(page.locator(".clock")).not_to_contain_text("0:00.0")

    page.reload()  # the edits are still there
    node(page, "synthesize").wait_for()
    page.keyboard.press("Control+s")
    expect(page.locator(".tag")).to_have_text("saved")
    assert (studio.folder / "mine.yaml").read_text() == MINE.replace(
        "links:\n  - source -> fft -> sink\n",
        "  synthesize: {type: Synthesize, OUTPUT_GAIN: 0.5}\n"
        "links:\n  - source -> fft\n  - fft -> synthesize\n  - synthesize -> sink\n",
    )


def test_neither_a_changed_file_nor_an_edit_is_lost_without_asking(editor, studio):
    page, path = editor, studio.folder / "mine.yaml"
    node(page, "fft").click()
    page.keyboard.press("Delete")
    expect(node(page, "fft")).to_have_count(0)
    button(page, "Open").click()
    choose(page, "track")
    button(page, "Keep editing").click()

    path.write_text(theirs := MINE + "# from another editor\n")
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_contain_text("mine.yaml has changed on disk")
    assert path.read_text() == theirs
    button(page, "Replace it").click()
    expect(page.locator(".tag")).to_have_text("saved")
    assert "MultiFFT" not in path.read_text()


def test_typed_yaml_is_checked_and_drawn(editor):
    button(editor, "YAML").click()
    editor.get_by_label("The graph's YAML").fill(MINE.replace("{type: MultiFFT}", "{type: MultiFFT"))
    expect(editor.get_by_role("region", name="Faults")).to_contain_text("not valid YAML")
    editor.get_by_label("The graph's YAML").fill(MINE.replace("fft", "constructor"))
    button(editor, "YAML").click()
    node(editor, "constructor").click()
    expect(editor.get_by_label("Name of the node")).to_have_value("constructor")


def test_a_shipped_graph_opens_into_its_parts(page):
    page.get_by_role("link", name="Graph").click()
    node(page, "speech").dblclick()
    node(page, "fft").click()
    expect(page.get_by_label("LENGTH", exact=True)).to_have_value("256ms")
    button(page, "Edit parts/speech.yaml").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("parts/speech.yaml")
