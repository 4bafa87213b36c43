"""What ffmpeg's exit status and error log say about why it ended."""

import signal
from typing import NamedTuple

INTERRUPTED = 255  # ffmpeg catches SIGINT, SIGTERM and SIGXCPU, and exits with this
SHELL_FAILURES = range(126, 160)  # from the loader or a wrapper script: not runnable, or 128 + a signal
WINDOWS_CRASHES = range(0xC0000000, 0xC0010000)  # NTSTATUS codes, such as that of a missing DLL
SHORTAGES = (
    "cannot allocate memory",
    "out of memory",
    "resource temporarily unavailable",
    "too many open",
    "no space left",
)
QUOTED_LINES = 5


class Exit(NamedTuple):
    status: int
    """As subprocess gives it: negative for a signal."""
    log: str

    @property
    def is_own_failure(self) -> bool:
        """Whether a status other than 0 cannot be a verdict on the file, for which ffmpeg gives a reason."""
        return (
            self.status < 0
            or self.status == INTERRUPTED
            or self.status in SHELL_FAILURES
            or self.status in WINDOWS_CRASHES
            or not self.log
            or any(words in self.log.lower() for words in SHORTAGES)
        )

    @property
    def description(self) -> str:
        """Words that follow the program's name."""
        if self.status < 0:
            names = {each.value: each.name for each in signal.Signals}
            return f"was killed by {names.get(-self.status, f'signal {-self.status}')}"
        if self.status in WINDOWS_CRASHES:
            return f"crashed with status 0x{self.status:X}"
        return f"{'was interrupted' if self.status == INTERRUPTED else 'failed'} with status {self.status}"

    @property
    def quotation(self) -> str:
        """The end of the log, to follow a sentence; empty if there is none."""
        lines = self.log.splitlines()[-QUOTED_LINES:]
        return "\nffmpeg said:" + "".join(f"\n  {line}" for line in lines) if lines else ""
