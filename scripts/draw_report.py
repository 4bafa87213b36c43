"""Make docs/report.png: the top of the demo's report. Needs the `dev` extra, and chromium on the PATH."""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

WIDTH = 900

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    for _ in range(2):  # the first run may spend its time compiling
        subprocess.run([sys.executable, "-m", "flowbss", "demo", "-o", folder], check=True)
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
    )
    page = browser.new_page(viewport={"width": WIDTH, "height": 1600}, color_scheme="dark", offline=True)
    page.goto(Path(folder, "report.html").as_uri())
    page.locator(".plot").nth(1).click(position={"x": 0.36 * WIDTH, "y": 10})
    bottom = page.locator("#player").evaluate("(player) => player.getBoundingClientRect().bottom")
    shot = page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom + 16})
picture = Image.open(io.BytesIO(shot)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
picture.save(Path(__file__).parent.parent / "docs" / "report.png", optimize=True)
