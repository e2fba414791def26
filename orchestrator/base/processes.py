"""Other programs and libraries: where they are, how they are installed, their threads, and how they ended."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

_WINDOWS_ERRORS = 0xC0000000  # Codes from here on name a crash, or a DLL that is missing.

# holebeam is not on PyPI, so our advice names the optional packages themselves.
EXTRAS = {
    "cluster": ["cryptography>=42", "distributed>=2024.1", "dask-jobqueue>=0.9"],
    "paraview": ["ccx2paraview[vtk]>=3.2"],
}

# Our matrices are too small to gain from more threads. And those spin while they wait for each other, so on a
# busy machine a fit takes several times as long. Each library reads its variable once, when it is loaded.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Program:
    """A program that the workers run. Each worker looks for it on its own machine."""

    name: str
    find: Callable[[], str | None]  # its path, or None where it is not installed
    version: Callable[[str], str]  # from its path


def ending(status: int) -> str:
    """Say how a process with this exit status ended. A wrapping shell reports a signal as 128 + number."""
    if sys.platform != "win32":
        with suppress(ValueError):
            number = signal.Signals(-status if status < 0 else status - 128)
            return f"crashed with signal {number.name} ({signal.strsignal(number)})"
    elif status >= _WINDOWS_ERRORS:
        return f"crashed with the Windows error 0x{status:X}"
    return f"exited with status {status}"


def install_advice(extra: str) -> str:
    """Name this very Python, which may not be the one on the user's path."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    packages = " ".join(f'"{package}"' for package in EXTRAS[extra])
    return f"Run: {python} -m pip install {packages}"


_is_own_process = False


def start_with_one_thread() -> None:
    """For a process of our own, before it imports NumPy."""
    global _is_own_process
    _is_own_process = True
    os.environ.update(ONE_THREAD)


def can_fork() -> bool:
    """Tell whether a copy of this process is safe: it has no state of a user's, and no thread to lose."""
    threads = "/proc/self/task"
    if sys.platform != "linux":  # Wine shows that folder too.
        return False
    return _is_own_process and os.path.isdir(threads) and len(os.listdir(threads)) == 1


@contextmanager
def one_thread() -> Iterator[None]:
    """For a call from the user's own program, whose settings come back at the end."""
    # SciPy has a library of its own, and only a library that is loaded can be limited.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield
