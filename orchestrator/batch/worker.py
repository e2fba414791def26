"""Runs jobs in sandboxes, with a timeout and retries. The same code serves local threads and Dask workers."""

import contextlib
import errno
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from orchestrator.base.errors import Crash, SolveError
from orchestrator.batch.sandbox import Sandbox
from orchestrator.ccx.run import DECK, LOG

Job = Callable[[Path, Callable[[str], None]], Any]

_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LONGEST_LOG = 1_000_000


@dataclass(frozen=True)
class Order:
    """A job and how to run it. Without a `folder` it works in a temporary one."""

    job: Job
    timeout: float
    retries: int
    keep: tuple[str, ...] = ()  # patterns of the files to send back after a success
    folder: Path | None = None


class Receipt(NamedTuple):
    """What came of an order: a value, or else the cause of its failure."""

    value: Any
    cause: str | None
    files: dict[str, bytes]
    disk_full: bool = False


class Crew:
    """The sandboxes of one process, started when needed and replaced when they die."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._preload = preload
        self._lock = threading.Lock()
        self._idle: list[Sandbox] = []
        self._busy: set[Sandbox] = set()
        self._closed = False

    def warm_up(self, count: int) -> None:
        with self._lock:
            self._idle += [Sandbox(self._preload) for _ in range(count - len(self._idle) - len(self._busy))]

    def perform(self, order: Order) -> Receipt:
        with _workplace(order.folder) as folder:
            for attempt in range(order.retries + 1):
                try:
                    with self._sandbox() as sandbox:
                        value = sandbox.call(partial(order.job, folder), order.timeout)
                    return Receipt(value, None, _read_files(folder, order.keep))
                except Exception as error:
                    if _disk_is_full(error, folder):
                        return Receipt(None, "the worker's disk is full", {}, disk_full=True)
                    cause = (
                        str(error) if isinstance(error, SolveError) else f"{type(error).__name__}: {error}"
                    )
                    if attempt:
                        cause += f" (tried {attempt + 1} times)"
                    if self._closed or not isinstance(error, Crash | MemoryError):
                        break
            files = _read_files(folder, (*order.keep, DECK, LOG))
            return Receipt(None, cause, files)

    @contextlib.contextmanager
    def _sandbox(self) -> Iterator[Sandbox]:
        with self._lock:
            if self._closed:
                raise SolveError("the run was stopped")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            sandbox = self._idle.pop() if self._idle else Sandbox(self._preload)
            self._busy.add(sandbox)
        try:
            yield sandbox
        finally:
            with self._lock:
                self._busy.remove(sandbox)
                if sandbox.alive:
                    self._idle.append(sandbox)
                else:
                    sandbox.close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for sandbox in self._busy:
                sandbox.kill()
            while self._idle:
                self._idle.pop().close()


@contextlib.contextmanager
def _workplace(folder: Path | None) -> Iterator[Path]:
    if folder:
        yield folder
    else:
        with tempfile.TemporaryDirectory(prefix="holebeam-", ignore_cleanup_errors=True) as name:
            yield Path(name)


def _read_files(folder: Path, patterns: Sequence[str]) -> dict[str, bytes]:
    files = {}
    for path in {path for pattern in patterns for path in folder.glob(pattern) if path.is_file()}:
        with path.open("rb") as file:
            # A solver that hangs may have been printing all the while.
            files[path.name] = file.read(_LONGEST_LOG if path.name == LOG else -1)
    return files


def _disk_is_full(error: Exception, folder: Path) -> bool:
    if isinstance(error, OSError) and error.errno in _NO_SPACE:
        return True
    # On a full disk ccx just leaves its files cut off.
    return folder.is_dir() and shutil.disk_usage(folder).free < 1_000_000
