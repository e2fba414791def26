"""The functions that run inside a Dask worker."""

import atexit
import threading
import time
from functools import cache

from orchestrator.base.digests import code_identity
from orchestrator.base.processes import Program
from orchestrator.batch.worker import Job, JobResult, WorkerPool

# By run. A dismissed pool stays here, closed, so that its queued jobs start nothing.
_pools: dict[str, WorkerPool] = {}
_lock = threading.Lock()


@cache
def describe(program: Program) -> tuple[str, str | None]:
    """Return the identity of this worker's holebeam, and the version of a program here."""
    path = program.find()
    return code_identity(), program.version(path) if path else None


def perform(run: str, code: str, job: Job) -> JobResult:
    # A worker may have joined after the coordinator compared them all.
    if code_identity() != code:
        return JobResult(None, "a Dask worker runs another version of holebeam", {})
    if job.solve and (program := job.solve.program):
        _, version = describe(program)
        if version != job.solve.version:
            return JobResult(None, f"a Dask worker has {program.name} {version}, not {job.solve.version}", {})
    result = _pool(run).perform(job)
    if result.cause:
        # A queue ends a job by a signal to each of its processes, and the solver may get it first. That is
        # no fault of the case. In this time the worker ends too, and Dask gives the case to another.
        time.sleep(1)
    return result


def dismiss(run: str) -> None:
    _pool(run).close()


def _pool(run: str) -> WorkerPool:
    with _lock:
        if run not in _pools:
            _pools[run] = WorkerPool()
            # At its exit a Dask worker waits for its threads, and each of them for its solve.
            # Python calls this before that wait, because it was registered later.
            atexit.register(_pools[run].close)
        return _pools[run]
