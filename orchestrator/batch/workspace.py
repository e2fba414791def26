"""Where a run works: a locked output folder, its store, and an executor. It knows no study."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.processes import Program
from orchestrator.batch import signals
from orchestrator.batch.executors import Executor, InProcessExecutor, LocalExecutor
from orchestrator.batch.folder_lock import locked
from orchestrator.batch.scheduler import Scheduler, SolverFiles
from orchestrator.batch.status import Display
from orchestrator.batch.store import Store, has_store, open_store, temporary_store
from orchestrator.batch.worker import Job
from orchestrator.models.computation import Computation
from orchestrator.models.keys import Cluster, RunOptions
from surrogates.support.atomic import NO_SPACE

_Value = TypeVar("_Value")
_A_DAY = 86_400.0  # seconds; the time limit of a solve is not meant for fits and charts


@dataclass
class Workspace:
    """Use it in a `with` block. Without `out`, the store is a temporary one and no file is left behind."""

    out: Path | None
    options: RunOptions
    executor: Executor  # on this machine; the workers of `cluster` take its place
    cluster: Cluster | str | None = None  # a queue, or the address of a Dask scheduler
    display: Display = field(default_factory=Display)
    may_solve: bool = True  # if not, only stored solves are used

    def __enter__(self) -> Self:
        if self.out and not self.may_solve and not has_store(self.out):
            raise InputError(f"{self.out} holds no run. Use 'holebeam run' first.")
        with ExitStack() as stack:
            if self.out is None:
                self.store: Store = stack.enter_context(temporary_store())
            else:
                stack.enter_context(_writing(self.out))
                stack.enter_context(locked(self.out))
                self.store = stack.enter_context(open_store(self.out))
            if self.cluster:
                self.executor = stack.enter_context(closing(self._connect(self.cluster)))
            self.files = SolverFiles(self.out, self.options.keep)
            self._scheduler = Scheduler(self.executor, self.files, self.options, self.store.transaction)
            self._opened = stack.pop_all()
        return self

    def __exit__(self, *error: Any) -> None:
        self._opened.__exit__(*error)

    def _connect(self, cluster: Cluster | str) -> Executor:
        from orchestrator.batch.cluster.executors import DaskExecutor, QueueExecutor

        if isinstance(cluster, str):
            return DaskExecutor(cluster)
        if self.out is None:
            raise InputError(
                "A study with [cluster] needs out=, a folder that the queue's jobs can write to."
            )
        return QueueExecutor(cluster, self.out / "cluster-logs", self.display.say)

    def scratch(self, options: RunOptions) -> "Workspace":
        """Return a workspace on the same workers that keeps nothing and shows nothing."""
        return replace(self, out=None, options=options, cluster=None, display=Display())

    @property
    def solved(self) -> int:
        """The number of solves that were made since it was opened."""
        return self._scheduler.solved

    def version_of(self, program: Program) -> str | None:
        """Return the version of a program on the workers, or None if they lack it."""
        return self.executor.version_of(program, self.store, self.display.say)

    def complete(
        self, computation: Computation, preload: tuple[str, ...], report: Callable[[], None]
    ) -> None:
        """Work until nothing is pending. `report` is called several times a second, and may raise."""
        if not computation.pending:
            return
        # A signal waits until the results that have arrived are stored, unless it must end our own work.
        is_own_work = isinstance(self.executor, InProcessExecutor)
        holding = nullcontext(lambda: None) if is_own_work else signals.deferred()
        with holding as check_signals, closing(self.display):

            def tick() -> None:
                check_signals()
                report()

            tick()
            self._scheduler.run(computation, preload, tick)

    def begin(self, function: Callable[[], _Value]) -> Callable[[], _Value]:
        """Have a worker call `function` meanwhile, if that saves time. Call the answer to get its value.

        Whatever fails in the worker is done again here, and so raises its own error.
        """
        executor = self.executor
        if not isinstance(executor, LocalExecutor) or not executor.shares_imports or executor.slots() == 1:
            return function
        job = executor.submit(Job(partial(_without_folder, function), _A_DAY, retries=0))

        def value() -> _Value:
            result = executor.result(job)
            return function() if result.cause else result.value

        return value


def _without_folder(function: Callable[[], _Value], folder: Path, stage: Callable[[str], None]) -> _Value:
    return function()


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    """Make the folder, and explain what goes wrong with writing there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        if error.errno in NO_SPACE:
            raise HolebeamError(
                f"The disk of {folder} is full ({error}). "
                "Finished work is stored: free some space and run again."
            ) from None
        raise InputError(
            f"Cannot write in {folder}: {error}. Correct that, or choose another --out."
        ) from None
