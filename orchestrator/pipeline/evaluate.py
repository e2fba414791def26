"""Cases in, rows out. Whatever needs cases computed calls an `Evaluator`."""

import contextlib
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path

from orchestrator.base.causes import group_causes
from orchestrator.base.errors import HolebeamError
from orchestrator.batch import signals, status
from orchestrator.batch.status import Snapshot
from orchestrator.batch.workspace import Workspace
from orchestrator.fem.solvers.solver import BUILTIN
from orchestrator.models.computation import Computation, SolverChoice
from orchestrator.models.interface import Plan
from orchestrator.study.baseline import SolvedBaselines, plan_baselines
from orchestrator.study.results import StudyResults, study_results
from orchestrator.study.study import Study
from orchestrator.tables.files import write_table

RESULTS = "results.csv"


class Evaluator:
    """Computes cases of one study. Meanwhile it keeps results.csv and status.json current.

    Those files have the cases that were last given to `as_results` or `show`, and no others.
    """

    def __init__(self, study: Study, workspace: Workspace) -> None:
        self.study, self.workspace = study, workspace
        self.solver = self._choose_solver()
        self.unwritten: dict[str, OSError] = {}  # the files that another program holds open, by name
        self._shown: tuple[Plan, Computation] | None = None
        self._baselines: SolvedBaselines | None = None  # of the cases that are shown
        self._began = time.monotonic()
        self._taken_on = 0  # cases that this run has finished, or still has to finish
        self._snapshot_due = self._status_due = self._results_due = 0.0

    def __call__(self, plan: Plan, patience: float = float("inf")) -> StudyResults:
        """Return the rows of cases that are no results, such as probes. Give up after `patience` seconds."""
        deadline, baselines = time.monotonic() + patience, self._start_baselines(plan)
        if baselines:
            self._complete(baselines.computation, deadline)
        computation = self._start(plan)
        self._complete(computation, deadline)
        return self._rows(plan, computation, baselines)

    def stored(self, plan: Plan) -> StudyResults:
        """Return the rows as far as the store has them. The others are pending."""
        return self._rows(plan, self._start(plan), self._start_baselines(plan))

    def _rows(self, plan: Plan, computation: Computation, baselines: SolvedBaselines | None) -> StudyResults:
        """No more work is done on these cases. One is pending for as long as its baseline is."""
        if baselines:
            computation.pending |= baselines.awaiting() - computation.failures.keys()
        return study_results(self.study, plan, computation, self.solver.name, baselines)

    def as_results(self, plan: Plan) -> StudyResults:
        """Return the rows of these cases, and write them to results.csv, even on a stop."""
        computation = self.show(plan)
        self._taken_on += len(computation.pending)
        if self._baselines:
            self._complete(self._baselines.computation)
        self._complete(computation)
        self._taken_on -= len(computation.pending)
        with signals.deferred():
            self._write_status(self.snapshot("running"))
            return self._write_results()

    def show(self, plan: Plan) -> Computation:
        """From now on, results.csv and the status have these cases."""
        computation, out = self._start(plan), self.workspace.out
        self._shown, self._baselines = (plan, computation), self._start_baselines(plan)
        self._invalid = group_causes("invalid", ((index, why, "") for index, why in plan.invalid.items()))
        # The table of an earlier design must not stand there through the night.
        self._results_due = time.monotonic() + (0 if out and (out / RESULTS).exists() else 60)
        return computation

    def finish(self, solved: int) -> Snapshot:
        """Mark the run as finished. `solved` counts the new solves of the study's own cases."""
        if self.workspace.may_solve:
            self.workspace.files.tidy()
        snapshot = self.snapshot("finished")
        snapshot.solved = solved
        self._write_status(snapshot)
        return snapshot

    def snapshot(self, state: str) -> Snapshot:
        assert self._shown
        computation, seconds = self._shown[1], time.monotonic() - self._began
        failures = sorted(computation.failures.items())
        failed = group_causes("failed", ((index, *failure) for index, failure in failures))
        path = self.study.origin.path
        return Snapshot(
            study=str(path.resolve()) if path else "",
            solver=self.solver.label,
            state=state,
            counts=dict(computation.counts()),
            solved=self.workspace.solved,
            seconds=seconds,
            rate=max(self._taken_on - len(computation.pending), 0) / max(seconds, 1e-3),
            causes=[*failed, *self._invalid],
        )

    def _choose_solver(self) -> SolverChoice:
        model, workspace = self.study.model, self.workspace
        if not workspace.may_solve:
            return model.solver_as_before(workspace.store.last_solver() or SolverChoice(BUILTIN))
        solver, remark = model.choose_solver(workspace.options.solver, workspace.version_of)
        if remark:
            workspace.display.say(remark)
        workspace.store.set_last_solver(solver)
        return solver

    def _start(self, plan: Plan) -> Computation:
        workspace = self.workspace
        return plan.start(self.solver, workspace.store, workspace.options, workspace.may_solve)

    def _start_baselines(self, plan: Plan) -> SolvedBaselines | None:
        planned = plan_baselines(self.study, plan)
        return SolvedBaselines(planned.of_case, self._start(planned.plan)) if planned else None

    def _complete(self, computation: Computation, deadline: float = float("inf")) -> None:
        def report() -> None:
            if time.monotonic() > deadline:
                raise HolebeamError("no worker was free for it")
            if self._shown:
                self._report_progress()

        try:
            self.workspace.complete(computation, self.study.model.preload, report)
        except (signals.Stopped, HolebeamError, OSError, sqlite3.Error) as error:
            if self._shown:
                self._stop(error)
            raise

    def _stop(self, error: BaseException) -> None:
        with signals.deferred(), contextlib.suppress(OSError):
            self.workspace.executor.close()
            if not isinstance(error, signals.Stopped):
                self.workspace.files.tidy()
            self._write_status(self.snapshot(str(error)))
            self._write_results()
        for name, refusal in self.unwritten.items():
            self.workspace.display.say(f"{name} was not written: {refusal.strerror}.")

    def _report_progress(self) -> None:
        """Each report waits in proportion to what it cost, so that a large design is not slowed by it."""
        now = time.monotonic()
        if now >= self._snapshot_due:
            snapshot = self.snapshot("running")
            self.workspace.display.show(snapshot)
            self._snapshot_due = now + max(0.5, 50 * (time.monotonic() - now))
            if now >= self._status_due:
                self._write_status(snapshot)
                self._status_due = now + 20 * (time.monotonic() - now)
        if now >= self._results_due:
            self._write_results()
            self._results_due = now + max(60, 100 * (time.monotonic() - now))

    def _write_results(self) -> StudyResults:
        assert self._shown
        results = study_results(self.study, *self._shown, self.solver.name, self._baselines)
        self._write(RESULTS, lambda out: write_table(results.table, out / RESULTS))
        return results

    def _write_status(self, snapshot: Snapshot) -> None:
        self._write(status.FILE, lambda out: status.write_snapshot(out, snapshot))

    def _write(self, name: str, write: Callable[[Path], None]) -> None:
        """A file that another program holds open must not stop the run. Only its last writing counts."""
        if self.workspace.out is None:
            return
        try:
            write(self.workspace.out)
        except PermissionError as error:
            self.unwritten[name] = error
        else:
            self.unwritten.pop(name, None)
