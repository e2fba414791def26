"""Runs jobs in sandboxes, with a timeout and retries. The same code serves local threads and Dask workers."""

import contextlib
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
from orchestrator.models.computation import Solve, Work
from surrogates.support.atomic import NO_SPACE

_LONGEST_LOG = 1_000_000


@dataclass(frozen=True)
class Job:
    """Some work and how to run it. Without a `folder` it gets a temporary one."""

    work: Work
    timeout: float
    retries: int
    preload: tuple[str, ...] = ()  # modules that a new sandbox imports before the timeout starts
    solve: Solve | None = None
    keep: tuple[str, ...] = ()  # patterns of the files to send back after a success
    folder: Path | None = None


class JobResult(NamedTuple):
    """What came of a job: a value, or else the cause of its failure."""

    value: Any
    cause: str | None
    files: dict[str, bytes]
    disk_full: bool = False


def perform(job: Job, work_in: Callable[[Path], Any]) -> JobResult:
    """Have a job's work done in its folder, again after a crash, and gather the files that are wanted."""
    with _workplace(job.folder) as folder:
        for attempt in range(1, job.retries + 2):
            try:
                return JobResult(work_in(folder), None, _read_files(folder, job, job.keep))
            except Exception as error:
                if _disk_is_full(error, folder):
                    return JobResult(None, "the worker's disk is full", {}, disk_full=True)
                cause = _cause(error, attempt, job.solve, folder)
                # A virus scanner may have held one of the solver's files open.
                if not isinstance(error, Crash | MemoryError | PermissionError):
                    break
        evidence = (job.solve.deck, job.solve.log, *job.solve.messages) if job.solve else ()
        return JobResult(None, cause, _read_files(folder, job, (*job.keep, *evidence)))


class WorkerPool:
    """The sandboxes of one process, started when needed and replaced when they die."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Sandbox] = []
        self._busy: set[Sandbox] = set()
        self._closed = False

    def warm_up(self, count: int, preload: Sequence[str]) -> None:
        with self._lock:
            self._idle += [Sandbox(preload) for _ in range(count - len(self._idle) - len(self._busy))]

    def perform(self, job: Job) -> JobResult:
        def in_sandbox(folder: Path) -> Any:
            with self._sandbox(job.preload) as sandbox:
                return sandbox.call(partial(job.work, folder), job.timeout)

        return perform(job, in_sandbox)

    @contextlib.contextmanager
    def _sandbox(self, preload: Sequence[str]) -> Iterator[Sandbox]:
        with self._lock:
            if self._closed:
                raise SolveError("the run was stopped")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            sandbox = self._idle.pop() if self._idle else Sandbox(preload)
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


def _cause(error: Exception, attempts: int, solve: Solve | None, folder: Path) -> str:
    last_words = solve.last_words(folder) if solve and solve.last_words else ""
    cause = str(error) if isinstance(error, SolveError) else f"{type(error).__name__}: {error}"
    if not cause.endswith(last_words):  # Work that was stopped could not quote them itself.
        cause += last_words
    return f"{cause} (tried {attempts} times)" if attempts > 1 else cause


def _read_files(folder: Path, job: Job, patterns: Sequence[str]) -> dict[str, bytes]:
    files = {}
    for path in {path for pattern in patterns for path in folder.glob(pattern) if path.is_file()}:
        is_log = False
        if solve := job.solve:  # A solver that hangs may have been printing all the while.
            is_asked_for = any(map(path.match, (solve.deck, *job.keep)))
            is_log = path.name == solve.log or (any(map(path.match, solve.messages)) and not is_asked_for)
        with contextlib.suppress(PermissionError), path.open("rb") as file:
            files[path.name] = file.read(_LONGEST_LOG if is_log else -1)
    return files


def _disk_is_full(error: Exception, folder: Path) -> bool:
    if isinstance(error, OSError) and error.errno in NO_SPACE:
        return True
    # On a full disk a solver may just leave its files cut off.
    return folder.is_dir() and shutil.disk_usage(folder).free < 1_000_000
