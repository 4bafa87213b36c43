"""Install flowbss as a user would, away from the checkout, and use it: without extras, and then the studio.

    python scripts/check_install.py [WHAT]

WHAT is a wheel, an sdist, or a URL such as git+file:///path/to/flowbss. By default it is a wheel that is
built from a new sdist, which checks both.
"""

import os
import re
import subprocess
import sys
import tempfile
import urllib.request
import venv
from pathlib import Path
from urllib.parse import urljoin

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = {"flowbss": "flowbss", "graphs": "flowbss_graphs", "nodes": "flowbss_nodes"}


def run(*words: object, folder: Path, status: int = 0) -> str:
    """Gives all that the command printed. Ends the script if its exit status is another."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [str(word) for word in words]
    done = subprocess.run(
        command, cwd=folder, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    require(done.returncode == status, f"{' '.join(command)} ended with {done.returncode}:\n{done.stdout}")
    return done.stdout


def require(holds: object, complaint: str) -> None:
    if not holds:
        sys.exit(complaint)


def wheel(folder: Path) -> Path:
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, folder=folder)
    return next(folder.glob("*.whl"))


def check_files(site: Path) -> None:
    """Every file of the three packages is installed, and nothing else but the command and the metadata."""
    record = next(site.glob("flowbss-*.dist-info")) / "RECORD"
    listed = {line.partition(",")[0] for line in record.read_text().splitlines()}
    installed = {name for name in listed if not name.startswith(("../", record.parent.name))}
    wanted = {
        f"{package}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, package in PACKAGES.items()
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }
    require(wanted <= installed, f"Not installed: {sorted(wanted - installed)}. See pyproject.toml.")
    require(installed <= wanted, f"Installed, but not in the checkout: {sorted(installed - wanted)}")


def check_commands(programs: Path, mixture: Path, folder: Path) -> None:
    flowbss = programs / "flowbss"
    require(
        "SourceSeparation" in run(programs / "python", "-m", "flowbss", "nodes", folder=folder), "No nodes."
    )
    demo = run(flowbss, "demo", "-o", "demo", folder=folder)
    run(flowbss, "separate", mixture, "-o", "out", folder=folder)
    run(flowbss, "isolate", mixture.with_name("conversation.flac"), "-o", "people", folder=folder)
    for output in ("demo", "out", "people"):
        require((folder / output / "source_2.wav").is_file(), f"{output} has no source_2.wav.")
    report = run(flowbss, "separate", mixture, "-o", "report", "--report", folder=folder, status=2)
    batch = run(flowbss, "batch", mixture, "-o", "batch", folder=folder, status=2)
    studio = run(flowbss, "studio", "--no-browser", folder=folder, status=2)
    for printed, extra in ((demo, "report"), (report, "report"), (batch, "cluster"), (studio, "studio")):
        require(f"[{extra}]" in printed, f"This does not say to install the extra '{extra}':\n{printed}")


def check_studio(programs: Path, folder: Path) -> None:
    """It serves its page, and every script and style that the page names."""
    words = [programs / "flowbss", "studio", "--port", "0", "--no-browser"]
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            assets = set(re.findall(r'"(/page/[^"]+\?token=[^"]+)"', fetch(address).read().decode()))
            require(any("bundle.js" in each for each in assets), "The studio's page names no bundle.")
            for asset in assets:
                require(fetch(urljoin(address, asset)).read(), f"The studio serves nothing at {asset}.")
        finally:
            server.terminate()


def main(given: str = "") -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        what = (given if "://" in given else Path(given).resolve()) if given else wheel(folder)
        venv.create(folder / "venv", symlinks=True)
        programs = folder / "venv" / "bin"
        pip = [sys.executable, "-m", "pip", "--python", programs / "python"]
        run(*pip, "install", "--no-compile", what, folder=folder)
        site = next((folder / "venv" / "lib").glob("python*/site-packages"))
        check_files(site)
        check_commands(programs, site / "flowbss" / "example" / "mixture.flac", folder)
        location = str(what) if "://" in str(what) else Path(what).as_uri()
        location = location.replace("git+file:///", "git+file://localhost/")  # older pips insist on a host
        run(*pip, "install", "--no-compile", f"flowbss[studio] @ {location}", folder=folder)
        check_studio(programs, folder)
    print(f"{given or 'The wheel'} installs and works.")


if __name__ == "__main__":
    main(*sys.argv[1:])
