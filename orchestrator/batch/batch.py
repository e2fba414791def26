"""One run on one output folder: it computes what plans lack, and keeps results.csv and the status current."""

import contextlib
import sqlite3
import time
from pathlib import Path

import pandas as pd

from orchestrator.base.errors import HolebeamError
from orchestrator.batch import signals
from orchestrator.batch.deck_dispatch import DeckDispatcher
from orchestrator.batch.dispatch import Dispatcher
from orchestrator.batch.ledger import SOLVER_NOTES, Ledger
from orchestrator.batch.local import Executor
from orchestrator.batch.plan import Plan
from orchestrator.batch.progress import Silence
from orchestrator.batch.results import results_table
from orchestrator.batch.solver_files import SolverFiles
from orchestrator.batch.status import Snapshot, group_causes, write_snapshot
from orchestrator.batch.store import Store
from orchestrator.fem.solve import Solver
from orchestrator.study.schema import RunOptions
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
        solver: Solver,
        display: Silence,
        may_solve: bool,
    ) -> None:
        self.study, self.out, self.options, self.store = study, out, options, store
        self.executor, self.solver, self.display, self.may_solve = executor, solver, display, may_solve
        self.files = SolverFiles(out, options.keep)
        self._began = time.monotonic()
        self._solved = self._finished = 0
        self._snapshot_due = self._results_due = 0.0

    def compute(self, plan: Plan) -> pd.DataFrame:
        """Complete a plan as far as it can be, and return its results. They are written even on a stop."""
        study = self.study
        wanted = [*study.outputs, SOLVER_NOTES] if study.is_template else study.solved_criteria
        self.ledger = ledger = Ledger(
            plan, self.solver, wanted, solved=self._solved, functions=study.own.functions
        )
        dispatcher = (DeckDispatcher if study.is_template else Dispatcher)(
            ledger, study, self.store, self.executor, self.files, self.options, self.may_solve
        )
        dispatcher.load()
        self._finished += len(ledger.pending)
        self._invalid = group_causes("invalid", ((index, why, "") for index, why in plan.invalid.items()))
        # The table of an earlier design must not stand there through the night.
        self._results_due = time.monotonic() + (0 if (self.out / RESULTS).exists() else 60)
        with signals.deferred() as check_signals:

            def tick() -> None:
                check_signals()
                self._report_progress()

            try:
                if ledger.pending:
                    tick()
                    dispatcher.run(tick)
            except (signals.Stopped, HolebeamError, OSError, sqlite3.Error) as error:
                self.executor.close()
                with contextlib.suppress(OSError):
                    if not isinstance(error, signals.Stopped):
                        self.files.tidy()
                    write_snapshot(self.out, self.snapshot(str(error)))
                    self._write_results()
                raise
            finally:
                self.display.close()
            self._solved = ledger.solved
            self._finished -= len(ledger.pending)
            if self.may_solve:
                self.files.tidy()
            write_snapshot(self.out, self.snapshot("running"))
            return self._write_results()

    def snapshot(self, state: str) -> Snapshot:
        ledger, seconds = self.ledger, time.monotonic() - self._began
        failed = group_causes(
            "failed", ((index, *failure) for index, failure in sorted(ledger.failures.items()))
        )
        return Snapshot(
            study=str(self.study.path.resolve()),
            solver=f"{self.solver.name} {self.solver.version}".strip(),
            state=state,
            counts=dict(ledger.counts()),
            solved=ledger.solved,
            seconds=seconds,
            rate=max(self._finished - len(ledger.pending), 0) / seconds,
            causes=[*failed, *self._invalid],
        )

    def _report_progress(self) -> None:
        """Each report waits in proportion to what it cost, so that a large design is not slowed by it."""
        now = time.monotonic()
        if now >= self._snapshot_due:
            snapshot = self.snapshot("running")
            write_snapshot(self.out, snapshot)
            self.display.show(snapshot)
            self._snapshot_due = now + max(0.5, 50 * (time.monotonic() - now))
        if now >= self._results_due:
            # A spreadsheet may hold the file open; only the last writing has to succeed.
            with contextlib.suppress(PermissionError):
                self._write_results()
            self._results_due = now + max(60, 100 * (time.monotonic() - now))

    def _write_results(self) -> pd.DataFrame:
        results = results_table(self.study, self.ledger)
        write_table(results, self.out / RESULTS)
        return results
