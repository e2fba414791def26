"""Hands the tasks of a computation to an executor, and decides which of the solver's files stay."""

import errno
import os
import queue
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from orchestrator.batch.executors import Executor
from orchestrator.batch.worker import Job, JobResult
from orchestrator.models.computation import Computation, Failure, Solve, Task
from orchestrator.models.keys import RunOptions

AUTO_LIMIT = 200_000_000  # bytes of decks that keep = "auto" keeps

_LEAST_EVALUATION_TIMEOUT = 600.0  # seconds


class SolverFiles:
    """`work/` holds running solves, `solves/` what is kept of good ones, `failed/` the evidence.

    Without an output folder, nothing is kept.
    """

    def __init__(self, out: Path | None, keep: str) -> None:
        self._out, self._keep = out, keep if out else "none"
        self._kept = 0
        if out and keep == "auto":
            self._kept = sum(path.stat().st_size for path in out.glob("solves/*/*"))

    @property
    def full(self) -> bool:
        return self._keep == "auto" and self._kept >= AUTO_LIMIT

    def wanted(self, solve: Solve) -> tuple[str, ...]:
        """Return the patterns of the files to keep if the solve succeeds."""
        if self._keep == "none" or self.full:
            return ()
        return ("*",) if self._keep == "all" else (solve.deck,)

    def workplace(self, name: str) -> Path | None:
        return self._folder("work", name)

    def succeeded(self, name: str, files: dict[str, bytes]) -> None:
        self._kept += sum(map(len, files.values()))
        self._replace(self._folder("solves", name), files)
        self._replace(self._folder("failed", name), {})
        self._replace(self.workplace(name), {})

    def failed(self, name: str, files: dict[str, bytes]) -> Path | None:
        """Keep a failed solve's files, and return where they are."""
        self._replace(self.workplace(name), {})
        self._replace(self._folder("failed", name), files)
        return self._folder("failed", name) if files else None

    def tidy(self) -> None:
        """Remove what interrupted runs left. Until the work is done, a finished solve there is reused."""
        self._replace(self._folder("work"), {})

    def _folder(self, *names: str) -> Path | None:
        return self._out and Path(os.path.abspath(self._out.joinpath(*names)))

    @staticmethod
    def _replace(folder: Path | None, files: dict[str, bytes]) -> None:
        if folder is None:
            return
        shutil.rmtree(folder, ignore_errors=True)
        for name, content in files.items():
            # A copy that another program holds open is not worth the run.
            with suppress(PermissionError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / Path(name).name).write_bytes(content)


class Scheduler:
    """Only a few jobs per worker exist at a time, so memory does not grow with the design."""

    def __init__(
        self,
        executor: Executor,
        files: SolverFiles,
        options: RunOptions,
        transaction: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._transaction = transaction  # joins writes to the store, since each commit waits for the disk
        self._executor, self._files, self._options = executor, files, options
        self.solved = 0  # the solves that it has finished

    def run(self, computation: Computation, preload: tuple[str, ...], tick: Callable[[], None]) -> None:
        """Work until nothing is pending. `tick` is called several times a second and may raise."""
        tasks = _tasks(computation, tick)
        running: dict[Future[JobResult], Task] = {}
        finished: queue.SimpleQueue[Future[JobResult]] = queue.SimpleQueue()
        while True:
            with self._transaction():
                while len(running) < 2 * self._executor.slots() and (task := next(tasks)):
                    future = self._executor.submit(self._job(task, preload))
                    running[future] = task
                    future.add_done_callback(finished.put)
            if not running:
                return
            self._deliver([(running.pop(done), self._executor.result(done)) for done in _arrived(finished)])
            tick()

    def _job(self, task: Task, preload: tuple[str, ...]) -> Job:
        options = self._options
        if task.solve is None:
            timeout = max(options.timeout, _LEAST_EVALUATION_TIMEOUT)
            return Job(task.work, timeout, options.retries, preload)
        keep = self._files.wanted(task.solve)
        folder = self._files.workplace(task.solve.name) if self._executor.shares_files else None
        return Job(task.work, options.timeout, options.retries, preload, task.solve, keep, folder)

    def _deliver(self, results: list[tuple[Task, JobResult]]) -> None:
        """A solve's own files go only after its commit, so that a kill in between loses nothing."""
        with self._transaction():
            for task, result in results:
                if not result.cause:
                    task.done(result.value)
        for task, result in results:
            if result.disk_full and self._executor.shares_files:
                raise OSError(errno.ENOSPC, "No space left on device")
            if result.cause:
                evidence = self._files.failed(task.solve.name, result.files) if task.solve else None
                task.failed(Failure(result.cause, str(evidence or "")))
            elif task.solve:
                self._files.succeeded(task.solve.name, result.files)
                self.solved += 1


def _arrived(finished: "queue.SimpleQueue[Future[JobResult]]") -> list["Future[JobResult]"]:
    """Wait a moment for the first job to finish, and return all that have."""
    arrived = []
    with suppress(queue.Empty):
        arrived.append(finished.get(timeout=0.2))
    while not finished.empty():
        arrived.append(finished.get())
    return arrived


def _tasks(computation: Computation, tick: Callable[[], None]) -> Iterator[Task | None]:
    """Finish what was begun before the next group, so that rows come early. None means none for now."""
    ready = computation.ready
    for _ in computation.begin_groups():
        while ready:
            yield ready.popleft()()
        tick()
    while True:
        yield ready.popleft()() if ready else None
