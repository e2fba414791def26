"""One case of a finished run, found again from its output folder."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from orchestrator.batch.batch import RESULTS
from orchestrator.batch.deck_dispatch import deck_key
from orchestrator.batch.ledger import SOLVER_NOTES
from orchestrator.batch.plan import Plan, make_plan
from orchestrator.batch.status import FILE, read_snapshot
from orchestrator.batch.store import open_store
from orchestrator.beams.beam import Beam
from orchestrator.beams.inputs import is_blank
from orchestrator.pipeline.adaptive import stored_points
from orchestrator.study import columns
from orchestrator.study.cases import build_cases, design_points
from orchestrator.study.study import Study, read_study


@dataclass(frozen=True)
class Case:
    """`plan` holds this case alone, and `row` is its line of results.csv, as text."""

    study: Study
    out: Path
    number: int
    plan: Plan
    row: dict[str, str]

    @property
    def beam(self) -> Beam:
        return self.plan.beams[0]

    def capacity(self, criterion: str) -> float | None:
        """Return the factor on the beam's reference load at which a criterion is reached."""
        loading = self.beam.loading
        for quantity, unit in (("load_factor", 1), ("point_load", 1e-3), ("shear", loading.shear / 1000)):
            if text := self.row.get(columns.column(quantity, criterion)):
                return float(text) / unit
        return None

    def crack_x(self, criterion: str | None) -> float | None:
        """Return the centre of the hole that cracks by a criterion, in the shape's coordinates."""
        if criterion is None:
            return None
        hole = self.row.get(columns.column("crack_hole", criterion))
        return self.beam.shape.holes.centre(int(float(hole)) - 1) if hole else None


@dataclass(frozen=True)
class Loaded:
    """A beam under `factor` times its reference load; `why` says where that load comes from.

    Its shear force is stated at the hole at `crack_x`, as in results.csv.
    """

    beam: Beam
    criterion: str | None
    factor: float
    why: str
    crack_x: float | None = None

    @property
    def description(self) -> str:
        loading, factor = self.beam.loading, self.factor
        forces = [f"V = {factor * self.beam.shear_at(self.crack_x) / 1000:.6g} kN"]
        if loading.span:
            forces.append(f"P = {factor / 1000:.6g} kN")
        elif len(loading.load) == 3:
            normal, shear, moment = (factor * each / 1000 for each in loading.load)
            forces = [f"N = {normal:.6g} kN", f"V = {shear:.6g} kN"]
            forces.append(f"M = {moment * self.beam.depth / 1000:.6g} kN m")
        return f"{', '.join(forces)}: {self.why}"


def study_of(folder: Path) -> Path:
    """Return the study file behind an output folder, which may have been moved together with it."""
    study = Path(read_snapshot(folder).study)
    beside = folder.resolve().parent / study.name
    return beside if beside.is_file() and folder.resolve().name == "out" else study


def find_case(path: Path, number: int) -> Case:
    """`path` is an output folder, or a study whose output is in out/."""
    out = path if (path / FILE).is_file() else (path.parent if path.is_file() else path) / "out"
    if not (out / RESULTS).is_file():
        raise InputError(f"{path} holds no results. Name the output folder of 'holebeam run'.")
    study = read_study(study_of(out))
    try:
        table = pd.read_csv(out / RESULTS, dtype=str, keep_default_na=False, encoding="utf-8-sig")
        rows = table[table["case"] == str(number)].to_dict("records")
    except (ValueError, KeyError):
        raise InputError(f"{out / RESULTS} has been changed. Run the study again to rewrite it.") from None
    if not rows:
        raise InputError(f"There is no case {number}; {out / RESULTS} has the cases 1 to {len(table)}.")
    points = design_points(study)
    if study.file.adaptive:
        with open_store(out) as store:
            points = stored_points(study, points, store)
    cases = build_cases(study, points).iloc[number - 1 : number]
    if not len(cases) or not all(_same(cases[name].iloc[0], rows[0].get(name)) for name in cases):
        raise InputError(f"{study.path} has changed since case {number} was computed. Run it again.")
    if rows[0]["status"] == "invalid":
        raise InputError(f"Case {number} is invalid: {rows[0]['message']}.")
    if not study.is_template and not study.solved_criteria:
        raise InputError("The study's criteria are all in closed form, so it has no finite element model.")
    plan = make_plan(study, cases)
    if plan.invalid:
        raise InputError(f"Case {number} is invalid: {plan.invalid[0]}.")
    if rows[0]["status"] == "ok" and not _same_template(study, plan, out):
        raise InputError(f"The template has changed since case {number} was computed. Run the study again.")
    return Case(study, out, number, plan, rows[0])


def _same_template(study: Study, plan: Plan, out: Path) -> bool:
    source = study.own.source
    if source is None:
        return True
    with open_store(out) as store:
        solver = store.note("solver") or {"version": "", "templates": []}
        if not study.is_template:
            return [*map(tuple, solver["templates"])] == [*source.templates()]
        return bool(
            store.outcomes(deck_key(solver["version"], source.render(plan.values[0])[0]), SOLVER_NOTES)
        )


def _same(value: Any, written: str | None) -> bool:
    if written is None or is_blank(value):
        return written is not None and not written.strip()
    try:
        return math.isclose(float(value), float(written), rel_tol=1e-9)
    except ValueError:
        # A text that a spreadsheet would compute is written behind an apostrophe.
        return str(value).split() in (written.split(), written.removeprefix("'").split())


def load_case(case: Case, criterion: str | None, shear_kN: float | None) -> Loaded:
    """Choose the load: the one asked for, else the study's own forces, else the criterion's capacity."""
    study, loading = case.study, case.beam.loading
    if criterion is not None and criterion not in study.file.criteria:
        raise InputError(
            f"The study has no criterion '{criterion}'. {suggestion(criterion, study.file.criteria)}"
        )
    by_solve_first = sorted(study.file.criteria, key=lambda name: name in study.rules)
    criterion = criterion or next((name for name in by_solve_first if case.capacity(name)), None)
    loaded = Loaded(case.beam, criterion, 1.0, "the forces given in the study", case.crack_x(criterion))
    if shear_kN is not None:
        shear = case.beam.shear_at(loaded.crack_x)
        if not 0 < shear_kN < 1e12 or not shear:
            raise InputError("--shear needs a positive force in kN, and a case with shear at the hole.")
        return replace(loaded, factor=1000 * shear_kN / shear, why="as asked for with --shear")
    if loading.outright:
        return loaded
    if criterion is None or not (factor := case.capacity(criterion)):
        raise InputError(
            f"Case {case.number} has no capacity to be loaded to ({case.row['message']}). "
            "Give a load with --shear."
        )
    return replace(loaded, factor=factor, why=f"the capacity by {criterion}")
