import signal
import sys
import textwrap

import pytest
import soundfile
from hypothesis import HealthCheck, settings

from flowbss.cli import main
from flowbss.engine.registry import node_types
from flowbss.errors import COMPILING

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Some tests log file names that are not UTF-8, which pytest-xdist could not send between processes."""
    report = yield
    report.sections = [
        (name, text.encode(errors="backslashreplace").decode()) for name, text in report.sections
    ]
    return report


@pytest.fixture(scope="session", autouse=True)
def signals_as_in_a_terminal():
    """Processes that the tests start inherit ignored and blocked signals.

    A script's background job starts with SIGINT ignored, and a test could then interrupt nothing.
    """
    for number, usual in {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}.items():
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, usual)
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {number})


@pytest.fixture
def graph_file(tmp_path):
    def write(text, name="graph.yaml"):
        (tmp_path / name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def audio_file(tmp_path):
    def write(audio, name="in.wav", rate=16000, subtype="FLOAT", **options):
        soundfile.write(tmp_path / name, audio.T, rate, subtype, **options)
        return tmp_path / name

    return write


@pytest.fixture
def talker_pack(tmp_path, monkeypatch):
    """Installs the nodes that stand in for finding people, so that commands and workers find them."""
    info = tmp_path / "pack/talk-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: talk\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[flowbss.nodes]\ntalk = conversation:ChannelTalkers\nseats = tracking:SeatedTalkers\n"
    )
    monkeypatch.syspath_prepend(info.parent)
    node_types.cache_clear()
    yield
    node_types.cache_clear()


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs the command line in a scratch folder, and gives (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr(COMPILING, "disabled", True)  # or what is printed would depend on the tests before

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["flowbss", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
