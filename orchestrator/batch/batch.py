"""One run on one output folder: it computes what plans lack, and keeps results.csv and the status current."""

import contextlib
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path

from orchestrator.base.causes import group_causes
from orchestrator.base.errors import HolebeamError
from orchestrator.batch import signals, status
from orchestrator.batch.executor import Executor
from orchestrator.batch.progress import Display
from orchestrator.batch.scheduler import Scheduler
from orchestrator.batch.solver_files import SolverFiles
from orchestrator.batch.status import Snapshot
from orchestrator.batch.store import Store
from orchestrator.models.computation import Computation, SolverChoice
from orchestrator.models.interface import Plan
from orchestrator.models.keys import RunOptions
from orchestrator.study.results import StudyResults, study_results
from orchestrator.study.study import Study
from orchestrator.tables.files import write_table

RESULTS = "results.csv"


class Batch:
    def __init__(
        self,
        study: Study,
        out: Path,
        options: RunOptions,
        store: Store,
        executor: Executor,
        solver: SolverChoice,
        display: Display,
        may_solve: bool,
    ) -> None:
        self.study, self.out, self.options, self.store = study, out, options, store
        self.executor, self.solver, self.display, self.may_solve = executor, solver, display, may_solve
        self.files = SolverFiles(out, options.keep)
        self._scheduler = Scheduler(executor, self.files, options, study.model.preload, store.transaction)
        self._began = time.monotonic()
        self._taken_on = 0  # cases that this run has finished, or still has to finish
        self._snapshot_due = self._status_due = self._results_due = 0.0
        self.unwritten: dict[str, OSError] = {}  # the files that another program holds open, by name

    def start(self, plan: Plan) -> Computation:
        """Return the work on a plan, with what the store has of it."""
        return plan.start(self.solver, self.store, self.options, self.may_solve)

    def compute(self, plan: Plan) -> StudyResults:
        """Complete a plan as far as it can be, and return its results. They are written even on a stop."""
        self._show(plan)
        self._taken_on += len(self.computation.pending)
        with signals.deferred() as check_signals:
            self._work(self.computation, check_signals)
            self._taken_on -= len(self.computation.pending)
            if self.may_solve:
                self.files.tidy()
            self.write_status(self.snapshot("running"))
            return self._write_results()

    def compute_probes(self, probes: Computation, shown: Plan) -> None:
        """Complete cases that are no results. Meanwhile, results.csv and the status have those of `shown`."""
        self._show(shown)
        with signals.deferred() as check_signals:
            self._work(probes, check_signals)

    def _show(self, plan: Plan) -> None:
        self._plan, self.computation = plan, self.start(plan)
        self._invalid = group_causes("invalid", ((index, why, "") for index, why in plan.invalid.items()))
        # The table of an earlier design must not stand there through the night.
        self._results_due = time.monotonic() + (0 if (self.out / RESULTS).exists() else 60)

    def _work(self, computation: Computation, check_signals: Callable[[], None]) -> None:
        def tick() -> None:
            check_signals()
            self._report_progress()

        try:
            if computation.pending:
                tick()
                self._scheduler.run(computation, tick)
        except (signals.Stopped, HolebeamError, OSError, sqlite3.Error) as error:
            self._stop(error)
            raise
        finally:
            self.display.close()

    def _stop(self, error: BaseException) -> None:
        self.executor.close()
        with contextlib.suppress(OSError):
            if not isinstance(error, signals.Stopped):
                self.files.tidy()
            self.write_status(self.snapshot(str(error)))
            self._write_results()
        for name, refusal in self.unwritten.items():
            self.display.say(f"{name} was not written: {refusal.strerror}.")

    def snapshot(self, state: str) -> Snapshot:
        computation, seconds = self.computation, time.monotonic() - self._began
        failures = sorted(computation.failures.items())
        failed = group_causes("failed", ((index, *failure) for index, failure in failures))
        path = self.study.origin.path
        return Snapshot(
            study=str(path.resolve()) if path else "",
            solver=self.solver.label,
            state=state,
            counts=dict(computation.counts()),
            solved=self._scheduler.solved,
            seconds=seconds,
            rate=max(self._taken_on - len(computation.pending), 0) / seconds,
            causes=[*failed, *self._invalid],
        )

    def _report_progress(self) -> None:
        """Each report waits in proportion to what it cost, so that a large design is not slowed by it."""
        now = time.monotonic()
        if now >= self._snapshot_due:
            snapshot = self.snapshot("running")
            self.display.show(snapshot)
            self._snapshot_due = now + max(0.5, 50 * (time.monotonic() - now))
            if now >= self._status_due:
                self.write_status(snapshot)
                self._status_due = now + 20 * (time.monotonic() - now)
        if now >= self._results_due:
            self._write_results()
            self._results_due = now + max(60, 100 * (time.monotonic() - now))

    def _write_results(self) -> StudyResults:
        results = study_results(self.study, self._plan, self.computation, self.solver.name)
        self._write(RESULTS, lambda: write_table(results.table, self.out / RESULTS))
        return results

    def write_status(self, snapshot: Snapshot) -> None:
        self._write(status.FILE, lambda: status.write_snapshot(self.out, snapshot))

    def _write(self, name: str, write: Callable[[], None]) -> None:
        """A file that another program holds open must not stop the run. Only its last writing counts."""
        try:
            write()
        except PermissionError as error:
            self.unwritten[name] = error
        else:
            self.unwritten.pop(name, None)
