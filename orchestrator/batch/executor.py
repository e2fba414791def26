"""An executor is where jobs run: this machine, or the workers of a Dask scheduler."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol

from orchestrator.base.processes import Program
from orchestrator.batch.store import Store
from orchestrator.batch.worker import Job, JobResult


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
