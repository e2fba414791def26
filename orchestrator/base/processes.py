"""Other programs: where they are, and how they ended."""

import contextlib
import signal
import sys
from collections.abc import Callable
from dataclasses import dataclass

_WINDOWS_ERRORS = 0xC0000000  # Codes from here on name a crash, or a DLL that is missing.


@dataclass(frozen=True)
class Program:
    """A program that the workers run. Each worker looks for it on its own machine."""

    name: str
    find: Callable[[], str | None]  # its path, or None where it is not installed
    version: Callable[[str], str]  # from its path


def ending(status: int) -> str:
    """Say how a process with this exit status ended. A wrapping shell reports a signal as 128 + number."""
    if sys.platform == "win32":
        if status >= _WINDOWS_ERRORS:
            return f"crashed with the Windows error 0x{status:X}"
        return f"exited with status {status}"
    with contextlib.suppress(ValueError):
        number = signal.Signals(-status if status < 0 else status - 128)
        return f"crashed with signal {number.name} ({signal.strsignal(number)})"
    return f"exited with status {status}"
