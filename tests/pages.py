"""The code that the documentation prints."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def blocks(page, language=r"\w+"):
    """The text of each fenced block in this language."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


def printed_files(page):
    """The blocks that start with a file's name in a comment, by that name."""
    return {name[1]: block for block in blocks(page) if (name := re.match(r"# (\w+\.\w+)\n", block))}
