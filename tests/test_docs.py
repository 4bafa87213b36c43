import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import soundfile
from mixtures import gain, scene
from pages import ROOT, blocks

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]


@pytest.fixture
def meeting(audio_file, command):
    """The README's recording, in the current folder, and its talkers."""
    mixture, truth = scene(seconds=8)
    audio_file(mixture, "meeting.wav")
    return mixture, truth


def test_the_readmes_commands_and_graph_separate(meeting, command):
    mixture, truth = meeting
    Path("mine.yaml").write_text(blocks("README.md", "yaml")[0])
    lines = re.findall(r"flowbss (separate meeting[^`\n]*)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert len(lines) == 2
    for line in lines:
        assert command(*shlex.split(line, comments=True))[0] == 0
        found = np.array([soundfile.read(f"out/source_{k}.wav")[0] for k in (1, 2)])
        assert gain(truth, found, mixture) > 10


def test_the_readmes_python_separates(meeting):
    mixture, truth = meeting
    names = {}
    exec(blocks("README.md", "python")[0], names)
    assert gain(truth, names["sources"], mixture) > 10


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (
                link
            )
