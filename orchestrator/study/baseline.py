"""[baseline]: each case once more with some other values, and each method's load over that of this case."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.toml import about
from orchestrator.models.beam.columns import GAIN, IN_BASELINE, column
from orchestrator.models.computation import Computation
from orchestrator.models.interface import Plan
from orchestrator.study.cases import plan_cases, with_dependent_inputs
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate
from surrogates.support.expression import Expression


class Baselines(NamedTuple):
    """The distinct baselines of some cases. `of_case` leads from a valid case's position to theirs."""

    plan: Plan
    of_case: dict[int, int]


def plan_baselines(study: Study, plan: Plan) -> Baselines | None:
    if not study.baseline or not plan.valid:
        return None
    cases = plan.cases.iloc[plan.valid].reset_index(drop=True)
    with about(study.origin.label):
        values = {
            name: evaluate(value, cases) if isinstance(value, Expression) else value
            for name, value in study.baseline.items()
        }
        if study.baseline.get("rod_diameter") == 0 and "compression_rod_diameter" in cases:
            values.setdefault("compression_rod_diameter", 0)  # No rods are no rods on either diagonal.
        cases = with_dependent_inputs(study, cases.assign(**values), kept=values)
    read = [name for name in cases if name in study.model.reads | study.model.also_reads]
    groups = cases.groupby(read, sort=False, dropna=False).ngroup()
    distinct = cases[~groups.duplicated()]
    try:
        planned = plan_cases(study, distinct)
    except InputError as error:  # Each of them lacks an input.
        reason = str(error).removeprefix(f"{study.origin.label}: ").rstrip(".")
        planned = plan_cases(study, distinct, dict.fromkeys(range(len(distinct)), reason))
    return Baselines(planned, dict(zip(plan.valid, groups.tolist(), strict=True)))


def with_baselines(study: Study, plan: Plan) -> tuple[Plan, dict[int, str]]:
    """Return one plan of the cases and their baselines, to count solves, and why baselines are invalid."""
    baselines = plan_baselines(study, plan)
    if baselines is None:
        return plan, {}
    invalid = baselines.plan.invalid
    reasons = {index: invalid[at] for index, at in baselines.of_case.items() if at in invalid}
    return plan_cases(study, pd.concat([plan.cases, baselines.plan.cases])), reasons


class SolvedBaselines(NamedTuple):
    of_case: dict[int, int]
    computation: Computation

    def awaiting(self) -> set[int]:
        """Return the cases whose baseline is still pending."""
        return {index for index, at in self.of_case.items() if at in self.computation.pending}


def add_gains(study: Study, table: pd.DataFrame, notes: list[list[str]], baselines: SolvedBaselines) -> None:
    """Fill the columns of the gains. What limits a baseline's value limits the gain, so it gets the notes."""
    positions = np.array([baselines.of_case.get(index, 0) for index in table.index])
    loads, has_load = baselines.computation.columns(), np.zeros(len(table), dtype=bool)
    for method in study.model.methods:
        gain = pd.Series(math.nan, table.index)
        for name in _loads_to_compare(study, method.name):
            gain = gain.fillna(table[name] / loads[name][positions])
            has_load |= table[name].notna().to_numpy()
        table[GAIN.format(method.name)] = gain.round(6)
    for index in np.flatnonzero(has_load).tolist():
        notes[index] += _notes(baselines.computation, positions[index])


def _loads_to_compare(study: Study, method: str) -> list[str]:
    """The first with a value counts. Of several holes, one with another V may crack in the baseline."""
    several_holes = column("crack_hole", method) in study.outputs
    order = (
        ("load_factor", "point_load", "shear") if several_holes else ("shear", "load_factor", "point_load")
    )
    return [column(quantity, method) for quantity in order if column(quantity, method) in study.outputs]


def _notes(computation: Computation, at: int) -> list[str]:
    status = computation.status(at)
    if status == "invalid":
        return [f"no gain, because the baseline is invalid: {computation.invalid[at]}"]
    if status == "failed":
        return [f"no gain, because the baseline failed: {computation.failures[at].cause}"]
    if status == "pending":
        return ["no gain, because the baseline is not computed yet"]
    of_methods = computation.named_notes(at, computation.outcomes)
    return [f"{IN_BASELINE}, {note}" for note in of_methods]
