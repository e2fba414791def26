"""The lock that gives an output folder to one run at a time.

On one machine the system's file lock decides, and a kill leaves none behind. A synced folder, and some
network folders, do not pass that lock on to other machines. So a run also keeps writing its host and the time
to a small file. Nothing here imports a numerical library.
"""

import contextlib
import json
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from orchestrator.base.errors import InputError
from surrogates.support.atomic import atomic_write

LOCK, HEARTBEAT = "run.lock", "run.host"
_INTERVAL = 10  # seconds between two heartbeats
_SILENCE = 120  # seconds without one, after which a run on another host counts as ended


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder, or raise an InputError that says who has it."""
    folder.mkdir(parents=True, exist_ok=True)
    _require_file_locks(folder)
    lock = FileLock(folder / LOCK)
    try:
        # The wait outlasts `holebeam status`, which tries the lock for an instant.
        lock.acquire(timeout=0.5)
    except Timeout:
        raise InputError(f"Another run is using {folder}. Wait for it, or choose another --out.") from None
    try:
        _refuse_other_host(folder)
        with _heartbeat(folder / HEARTBEAT):
            yield
    finally:
        lock.release()


def is_running(folder: Path) -> bool:
    host = _live_host(folder)
    if host not in (None, socket.gethostname()):
        return True
    try:
        return _is_locked(folder)
    except (OSError, NotImplementedError):  # someone else's folder, or no locks
        return host is not None


def require_shared_locks(folder: Path) -> None:
    """Refuse to read beside a run whose locks do not reach this machine: it may write at any moment."""
    with contextlib.suppress(OSError, NotImplementedError):
        if _is_locked(folder):
            return
    _refuse_other_host(folder)


def _is_locked(folder: Path) -> bool:
    try:
        with FileLock(folder / LOCK, timeout=0):
            return False
    except Timeout:
        return True


def _refuse_other_host(folder: Path) -> None:
    host = _live_host(folder)
    if host not in (None, socket.gethostname()):
        raise InputError(
            f"A run on {host} is using {folder}, and its locks do not reach this machine. Work on {host}, "
            f"or wait for that run. If it was killed, the folder is free after {_SILENCE // 60} minutes."
        )


def _live_host(folder: Path) -> str | None:
    """Return the host whose run gave a heartbeat lately."""
    try:
        beat = json.loads((folder / HEARTBEAT).read_text(encoding="utf-8"))
        return beat["host"] if time.time() - beat["time"] < _SILENCE else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


@contextlib.contextmanager
def _heartbeat(path: Path) -> Iterator[None]:
    ended = threading.Event()

    def beat() -> None:
        # After an error, the next beat may get through.
        with contextlib.suppress(OSError), atomic_write(path) as file:
            file.write(json.dumps({"host": socket.gethostname(), "time": time.time()}).encode())

    def keep_beating() -> None:
        while not ended.wait(_INTERVAL):
            beat()

    beat()
    thread = threading.Thread(target=keep_beating, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        with contextlib.suppress(OSError):
            path.unlink()


def _require_file_locks(folder: Path) -> None:
    """Try both kinds of lock: that of the folder, and that which SQLite takes."""
    if sys.platform == "win32":
        return
    import fcntl

    for take in (fcntl.flock, fcntl.lockf):
        with tempfile.TemporaryFile(dir=folder) as file:
            try:
                take(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                raise InputError(
                    f"The file system of {folder} has no file locks ({error.strerror}), and the store is not "
                    "safe without them. Choose another --out, or have the folder mounted with locks."
                ) from None
