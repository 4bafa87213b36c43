"""Run the demo and a quick part of the tests in a new environment, on the Python that runs this script.

    python scripts/check_versions.py [--lowest]

The environment gets the newest dependencies, or with --lowest the oldest that pyproject.toml allows.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = "report", "cluster", "studio"
TEST_TOOLS = "pytest", "hypothesis", "jsonschema"
QUICK_TESTS = (  # they lean on Python and the dependencies, and compile few kernels beyond the demo's
    "tests/cli/test_refusals.py",
    "tests/cluster/test_ledger.py",
    "tests/cluster/test_local_cluster.py",
    "tests/cluster/test_workers.py",
    "tests/engine",
    "tests/io/test_files.py",
    "tests/studio/test_guards.py",
    "tests/test_public.py",
    "tests/test_versions.py",
)


def requirements() -> list[str]:
    """All that a user can install."""
    extras = PROJECT["optional-dependencies"]
    more = [each for extra in EXTRAS for each in extras[extra] if not each.startswith("flowbss[")]
    return [*PROJECT["dependencies"], *more]


def lowest_versions(requirements: list[str]) -> list[str]:
    """Each lower bound as a pin, with any marker that it has."""
    pins, unbounded = {}, set()
    for requirement in requirements:
        wanted, semicolon, marker = requirement.partition(";")
        name = re.split(r"[^\w.-]", wanted)[0]
        if bound := re.search(r"[>=~]=\s*([\w.]+)", wanted):
            pins[f"{name}=={bound[1]}{semicolon}{marker}"] = name
        else:
            unbounded.add(name)
    if missing := sorted(unbounded - set(pins.values())):
        sys.exit(f"pyproject.toml gives no lower bound for {', '.join(missing)}. Add one with >=.")
    return list(pins)


def check(pins: list[str], folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["NUMBA_CACHE_DIR"] = str(folder / "kernels")  # the checkout's are for another numba

    def run(program: str, *words: str | Path) -> None:
        command = [folder / "venv" / "bin" / program, *words]
        if status := subprocess.run(command, cwd=ROOT, env=environment).returncode:
            sys.exit(f"{program} {' '.join(map(str, words))} ended with {status}.")

    venv.create(folder / "venv", symlinks=True, with_pip=True)
    project = f".[{','.join(EXTRAS)}]"
    run("pip", "install", "--quiet", "--no-compile", "--prefer-binary", "-e", project, *TEST_TOOLS, *pins)
    run("flowbss", "demo", "-o", folder / "demo")
    run("pytest", "--quiet", "-p", "no:cacheprovider", *QUICK_TESTS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lowest", action="store_true", help="use the oldest dependencies that are allowed")
    lowest = parser.parse_args().lowest
    oldest = PROJECT["requires-python"].removeprefix(">=")
    if lowest and not sys.version.startswith(f"{oldest}."):
        parser.error(
            f"this is Python {sys.version.split()[0]}, but the oldest dependencies need {oldest}. "
            f"Run `make check-lowest PYTHON=python{oldest}`."
        )
    with tempfile.TemporaryDirectory() as folder:
        check(lowest_versions(requirements()) if lowest else [], Path(folder))
    age = "oldest" if lowest else "newest"
    print(f"flowbss works on Python {sys.version.split()[0]} with the {age} dependencies.")


if __name__ == "__main__":
    main()
