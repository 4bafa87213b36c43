"""The tests pass however they are started."""

import signal
import subprocess
import sys

import pytest

STARTS = {
    "ignored": "for number in (2, 15): signal.signal(number, signal.SIG_IGN)",
    "blocked": "signal.pthread_sigmask(signal.SIG_BLOCK, (2, 15))",
}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_reaches_a_process_that_a_test_starts(number):
    program = f"import signal; signal.raise_signal({number:d})"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == -number


@pytest.mark.parametrize("start", STARTS)
def test_it_does_so_in_a_background_job_too(start):
    program = f"import os, signal, sys\n{STARTS[start]}\nos.execv(sys.executable, sys.argv[1:])"
    test = f"{__file__}::{test_a_signal_reaches_a_process_that_a_test_starts.__name__}"
    words = sys.executable, "-c", program, sys.executable, "-m", "pytest", "-p", "no:cacheprovider", test
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
