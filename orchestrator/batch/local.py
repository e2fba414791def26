"""The executor that uses this machine."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from orchestrator.base.processes import Program
from orchestrator.batch.store import Store
from orchestrator.batch.worker import Job, JobResult, WorkerPool


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalExecutor:
    shares_files = True

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or usable_cores()
        self._pool = WorkerPool()
        self._threads = ThreadPoolExecutor(self._jobs)

    def warm_up(self, preload: tuple[str, ...]) -> None:
        """Start the first workers now, so that their imports pass while the caller still plans."""
        self._pool.warm_up(min(self._jobs, 2), preload)

    def slots(self) -> int:
        return self._jobs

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

    def submit(self, job: Job) -> "Future[JobResult]":
        return self._threads.submit(self._pool.perform, job)

    def result(self, done: "Future[JobResult]") -> JobResult:
        return done.result()

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)
