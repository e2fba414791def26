"""Runs tables of beams as studies, all on one store of solves."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.batch.folder_lock import locked
from orchestrator.criteria.method import Stressed
from orchestrator.fem.solvers.solver import SOLVERS
from orchestrator.pipeline.runner import Run, open_run, run_study
from orchestrator.study.read import build_study
from orchestrator.tables.files import write_table
from surrogates.support.spelling import usual_spelling


@dataclass
class Bench:
    """`problems` collects the cases that gave no result, and `last` is the latest run."""

    out: Path
    solver: str | None = None
    jobs: int | None = None
    progress: bool = False
    problems: list[str] = field(default_factory=list)
    last: Run = field(init=False)

    @property
    def solves(self) -> Path:
        return self.out / "solves"

    def run(
        self,
        name: str,
        model: str,
        criteria: Sequence[str],
        cases: pd.DataFrame,
        parameters: Mapping[str, Any],
        origin: str | None = None,
    ) -> pd.DataFrame:
        """Return the results, indexed like `cases`.

        `origin` is the user's file that the cases come from, and their index is then its line numbers.
        """
        written = self.out / "studies" / f"{name}-results.csv"
        if origin and Path(origin).resolve().parent == written.parent.resolve():
            raise InputError(f"{origin} lies among the files that this run writes. Choose another --out.")
        tables = {"model": model, "criteria": criteria, "parameters": parameters, "design": {"cases": cases}}
        study = build_study(tables, origin or name, parameters_place="--set")
        self.last = run_study(
            study, self.solves, solver=self.solver, jobs=self.jobs, progress=self.progress, report=False
        )
        results = self.last.results.set_axis(cases.index)
        written.parent.mkdir(exist_ok=True)
        write_table(results, written)
        self.solver = next(iter(set(results["solver"]) - {"", "none"}), self.solver)
        for index, row in results[results["status"] != "ok"].iterrows():
            place = f"{origin}, line {index}" if origin else f"{written}, case {row['case']}"
            self.problems.append(f"{place}: {row['message']}")
        return results

    def states(self) -> dict[int, Stressed]:
        """Return the solved cases of the latest run with their stresses, by their position in its table."""
        states = {}
        with open_run(self.last.study, self.solves, may_solve=False, report=False) as run:
            for index in run.computation.finished():
                solved = run.computation.solved_beam(index)
                if solved and solved.field:
                    states[index] = Stressed(solved.beam, solved.field)
        return states


@contextmanager
def open_bench(out: Path, solver: str | None, jobs: int | None) -> Iterator[Bench]:
    """Hold the folder, so that no other command rewrites its results meanwhile."""
    solver = usual_spelling(solver, SOLVERS)
    if solver not in (None, *SOLVERS):
        raise InputError(f"--solver takes {' or '.join(SOLVERS)}, not '{solver}'.")
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"--jobs takes a number from 1 to 1024, not {jobs}.")
    try:
        (out / "studies").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write in {out}: {error.strerror}. Choose another --out.") from None
    with locked(out / "studies"):
        yield Bench(out, solver, jobs, progress=True)


def remove_earlier(results: Sequence[Path], table: Path | None) -> None:
    """What an earlier run found must not pass for this one's. `table` is the user's input."""
    if table and table.resolve() in [path.resolve() for path in results]:
        raise InputError(f"{table} would be overwritten by the results. Choose another --out.")
    for path in results:
        path.unlink(missing_ok=True)
