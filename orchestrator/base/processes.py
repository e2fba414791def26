"""Says how another program ended."""

import contextlib
import signal


def ending(status: int) -> str:
    """Say how a process with this exit status ended. A wrapping shell reports a signal as 128 + number."""
    with contextlib.suppress(ValueError):
        number = signal.Signals(-status if status < 0 else status - 128)
        return f"crashed with signal {number.name} ({signal.strsignal(number)})"
    return f"exited with status {status}"
