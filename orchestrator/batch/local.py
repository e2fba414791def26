"""Where orders run, and the executor that uses this machine."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from orchestrator.batch.store import Store
from orchestrator.batch.worker import Crew, Order, Receipt
from orchestrator.ccx.run import ccx_version, find_ccx

# Imported before a sandbox takes its first job, so that they do not count against the timeout.
PRELOAD = ("orchestrator.batch.jobs", "orchestrator.fem.solvers.calculix", "matplotlib.tri")
PRELOAD_FOR_DECKS = ("orchestrator.batch.deck_job", "scipy.sparse.csgraph")


class Executor(Protocol):
    shares_files: bool

    def slots(self) -> int:
        """Return how many orders can run at once."""

    def ccx_version(self, store: Store, say: Callable[[str], None]) -> str | None:
        """Return the version of the workers' ccx, or None if they have none."""

    def submit(self, order: Order) -> "Future[Receipt]": ...

    def receipt(self, done: "Future[Receipt]") -> Receipt: ...

    def close(self) -> None:
        """Stop at once, and leave no process behind."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalExecutor:
    shares_files = True

    def __init__(self, jobs: int | None, preload: tuple[str, ...] = PRELOAD) -> None:
        self._jobs = jobs or usable_cores()
        self._crew = Crew(preload)
        self._threads = ThreadPoolExecutor(self._jobs)

    def warm_up(self) -> None:
        """Start the first workers now, so that their imports pass while the caller still plans."""
        self._crew.warm_up(min(self._jobs, 2))

    def slots(self) -> int:
        return self._jobs

    def ccx_version(self, store: Store, say: Callable[[str], None]) -> str | None:
        """The version is remembered per program file, so that a finished study starts no ccx at all."""
        program = find_ccx()
        if program is None:
            return None
        file = os.stat(program)
        key = f"version of {os.path.realpath(program)} {file.st_size} {file.st_mtime_ns}"
        if not store.note(key):
            store.set_note(key, ccx_version(program))
        return store.note(key)

    def submit(self, order: Order) -> "Future[Receipt]":
        return self._threads.submit(self._crew.perform, order)

    def receipt(self, done: "Future[Receipt]") -> Receipt:
        return done.result()

    def close(self) -> None:
        self._crew.close()
        self._threads.shutdown(cancel_futures=True)
