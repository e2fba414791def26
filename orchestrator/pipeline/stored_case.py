"""One case of a finished run, found again from its output folder."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.batch.status import FILE
from orchestrator.batch.store import read_store
from orchestrator.beams.inputs import is_blank
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.write import Results
from orchestrator.models.computation import Computation, SolvedBeam, SolverChoice
from orchestrator.models.interface import Export, Plan
from orchestrator.pipeline.evaluate import RESULTS
from orchestrator.pipeline.folder_owner import refuse_other_study, study_of
from orchestrator.pipeline.strategies import choose_strategy
from orchestrator.study.baseline import SolvedBaselines, plan_baselines
from orchestrator.study.cases import plan_cases
from orchestrator.study.results import study_results
from orchestrator.study.study import Study


@dataclass(frozen=True)
class StoredCase:
    """`plan` holds this case alone, and `row` is its line of results.csv, as text."""

    out: Path
    number: int
    plan: Plan
    row: dict[str, str]
    solver: SolverChoice

    def deck(self, dialect: str, criterion: str | None, shear_kN: float | None) -> tuple[Deck, list[str]]:
        return self.plan.deck(Export(self.number, self.row, criterion, shear_kN), dialect)

    def fields(self, criterion: str | None, shear_kN: float | None) -> tuple[Results, list[str]]:
        with read_store(self.out) as store:
            return self.plan.fields(Export(self.number, self.row, criterion, shear_kN), self.solver, store)

    def evaluate_again(self, study: Study) -> tuple[pd.Series, SolvedBeam | None]:
        """Return its row and its beam, from the stored solves. Outcomes of another version are made anew."""
        solver = study.model.solver_as_before(self.solver)
        with read_store(self.out) as store:

            def from_store(plan: Plan) -> Computation:
                computation = plan.start(solver, store, study.file.run, may_solve=False)
                list(computation.begin_groups())
                while computation.ready:
                    task = computation.ready.popleft()()
                    task.done(task.work(self.out, lambda stage: None))
                return computation

            computation, planned = from_store(self.plan), plan_baselines(study, self.plan)
            baselines = SolvedBaselines(planned.of_case, from_store(planned.plan)) if planned else None
            row = study_results(study, self.plan, computation, solver.name, baselines).table.iloc[0].copy()
            if row["status"] == "ok":
                return row, computation.solved_beam(0)
        cause = row["message"] if row["status"] == "failed" else "the store lacks its stresses"
        raise InputError(f"Case {self.number} cannot be shown: {cause}. Run the study again.")


def find_run(path: Path, study: Study | None = None) -> tuple[Path, Study]:
    """Return an output folder and its study. `path` is that folder, or a study whose output is in out/."""
    out = _output_folder(path)
    study = study or study_of(out)
    named = path / "study.toml" if path.is_dir() else path
    with read_store(out) as store:
        if out != path and named.is_file():
            refuse_other_study(out, store, named)
        if study.origin.path:
            refuse_other_study(out, store, study.origin.path)
    return out, study


def find_case(path: Path, number: int, study: Study | None = None) -> StoredCase:
    out, study = find_run(path, study)
    row = _row(out, number)
    with read_store(out) as store:
        case = choose_strategy(study).stored_case(number, row, store)
        plan = _plan_of(study, case, row)
        solver = store.last_solver() or SolverChoice("none")
        if row["status"] == "ok" and plan.template_changed(solver, store):
            raise InputError(
                f"The template has changed since case {number} was computed. Run the study again."
            )
    return StoredCase(out, number, plan, row, solver)


def _output_folder(path: Path) -> Path:
    if (path / FILE).is_file():
        out = path
    else:
        out = (path.parent if path.is_file() else path) / "out"
    if not (out / RESULTS).is_file():
        raise InputError(f"{path} holds no results. Name the output folder of 'holebeam run'.")
    return out


def _row(out: Path, number: int) -> dict[str, str]:
    try:
        table = pd.read_csv(out / RESULTS, dtype=str, keep_default_na=False, encoding="utf-8-sig")
        rows = table[table["case"] == str(number)].to_dict("records")
    except (ValueError, KeyError):
        raise InputError(f"{out / RESULTS} has been changed. Run the study again to rewrite it.") from None
    if not rows:
        raise InputError(f"There is no case {number}; {out / RESULTS} has the cases 1 to {len(table)}.")
    return rows[0]


def _plan_of(study: Study, case: pd.DataFrame, row: dict[str, str]) -> Plan:
    """Plan the one case, if the study still gives it as `row` has it."""
    number = row["case"]
    if not len(case) or not all(_same(case[name].iloc[0], row.get(name)) for name in case):
        raise InputError(f"{study.origin.label} has changed since case {number} was computed. Run it again.")
    if row["status"] == "invalid":
        raise InputError(f"Case {number} is invalid: {row['message']}.")
    plan = plan_cases(study, case)
    if plan.invalid:
        raise InputError(f"Case {number} is invalid: {plan.invalid[0]}.")
    return plan


def _same(value: Any, written: str | None) -> bool:
    if written is None or is_blank(value):
        return written is not None and not written.strip()
    try:
        return math.isclose(float(value), float(written), rel_tol=1e-9)
    except ValueError:
        # A text that a spreadsheet would compute is written behind an apostrophe.
        return str(value).split() in (written.split(), written.removeprefix("'").split())
