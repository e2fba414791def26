"""Where jobs run: in children that can be killed, or in the calling process. cluster/ has the others."""

import importlib
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from orchestrator.base.processes import Program
from orchestrator.batch.store import Store
from orchestrator.batch.worker import Job, JobResult, WorkerPool, perform

_MOST_FORKS = 8  # Further workers start only when there is work for them.


class Executor(Protocol):
    shares_files: bool  # whether its workers see the output folder

    def slots(self) -> int:
        """Return how many jobs can run at once. It is asked all the time, and raises if none ever will."""

    def version_of(self, program: Program, store: Store, say: Callable[[str], None]) -> str | None:
        """Return the version of a program on the workers, or None if they lack it."""

    def submit(self, job: Job) -> "Future[JobResult]": ...

    def result(self, done: "Future[JobResult]") -> JobResult: ...

    def close(self) -> None:
        """Stop at once, and leave no process behind."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _OnThisMachine:
    shares_files = True

    def version_of(self, program: Program, store: Store, say: Callable[[str], None]) -> str | None:
        """The version is remembered per program file, so that a finished study starts no solver at all."""
        path = program.find()
        if path is None:
            return None
        file = os.stat(path)
        key = f"version of {program.name} {os.path.realpath(path)} {file.st_size} {file.st_mtime_ns}"
        if not store.note(key):
            store.set_note(key, program.version(path))
        return store.note(key)

    def result(self, done: "Future[JobResult]") -> JobResult:
        return done.result()


class LocalExecutor(_OnThisMachine):
    """Runs each job in a child process, which is killed at its time limit."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or usable_cores()
        self._pool = WorkerPool()
        self._threads = ThreadPoolExecutor(self._jobs)
        self.shares_imports = False  # whether its first workers have all that this process had imported

    def warm_up(self, preload: tuple[str, ...]) -> None:
        """Start the first workers now, so that their imports pass while the caller still plans."""
        self._pool.warm_up(min(self._jobs, 2), preload)

    def fork_workers(self, preload: tuple[str, ...]) -> None:
        """Import the modules once, for this process and for workers that are copies of it."""
        for module in preload:
            importlib.import_module(module)
        self._pool.warm_up(min(self._jobs, _MOST_FORKS), preload)
        self.shares_imports = True

    def slots(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> "Future[JobResult]":
        return self._threads.submit(self._pool.perform, job)

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)


class InProcessExecutor(_OnThisMachine):
    """Runs each job at once, in the calling process. No child has to start, but no time limit holds."""

    def slots(self) -> int:
        return 1

    def submit(self, job: Job) -> "Future[JobResult]":
        done: Future[JobResult] = Future()
        done.set_result(perform(job, lambda folder: job.work(folder, lambda stage: None)))
        return done

    def close(self) -> None:
        """Nothing runs between two calls."""
