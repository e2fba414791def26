"""Builds the table of results from a ledger."""

import math

import numpy as np
import pandas as pd

from orchestrator.batch.ledger import SOLVER_NOTES, Ledger
from orchestrator.beams.beam import Beam
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.capacity import shear_capacity_kN
from orchestrator.study import columns
from orchestrator.study.parameters import evaluate
from orchestrator.study.study import Study

# More digits than the solver's six would only make equal results look different.
_DIGITS = 7
MOST_ROD_CASES = 5000


def results_table(study: Study, ledger: Ledger) -> pd.DataFrame:
    """Return one row per case. Only a row whose status is ok has results."""
    cases = ledger.plan.cases.reset_index(drop=True)
    status = [ledger.status(index) for index in cases.index]
    good = [index for index, each in enumerate(status) if each == "ok"]
    outputs = {}
    for name in study.file.outputs:
        outputs[name] = np.full(len(cases), np.nan)
        outputs[name][good] = [float(f"{ledger.outcomes[name][index].factor:.12g}") for index in good]
    for criterion in study.file.criteria:
        outcomes = ledger.outcomes[criterion]
        values = np.full((len(cases), len(columns.QUANTITIES)), np.nan)
        for index in good:
            values[index] = _quantities(ledger.plan.beams[index], outcomes[index])
        for quantity, each in zip(columns.QUANTITIES, values.T, strict=True):
            outputs[columns.column(quantity, criterion)] = each
    for criterion, names in study.extras.items():
        for name in names:
            outputs[name] = np.full(len(cases), np.nan)
            outputs[name][good] = [
                (ledger.outcomes[criterion][i].extras or {}).get(name, np.nan) for i in good
            ]
    for asked in study.probabilities:
        outputs[asked.name] = _probability(asked, outputs[asked.mean], cases["weibull_m"])
    leading = {
        "case": cases.index + 1,
        "status": status,
        "message": [_message(ledger, index, each) for index, each in enumerate(status)],
        "solver": ["" if each == "invalid" else ledger.solver.name for each in status],
    }
    table = pd.concat(
        [pd.DataFrame(leading), cases, pd.DataFrame({name: outputs[name] for name in study.outputs})], axis=1
    )
    for name, formula in study.derived.items():
        table[name] = evaluate(formula, table)
        unexplained = (
            table[name].isna() & (table["status"] == "ok") & table[list(formula.names)].notna().all(axis=1)
        )
        unexplained |= table[name].isna() & (table["message"] == "")
        before = table.loc[unexplained, "message"]
        table.loc[unexplained, "message"] = (before + f"; {name} cannot be computed").str.removeprefix("; ")
    return table[[*leading, *cases, *study.outputs, *study.file.derived]]


def rod_forces_table(ledger: Ledger) -> pd.DataFrame:
    """Return the force along each rod, one row per point, for the first MOST_ROD_CASES finished cases."""
    outcomes = ledger.outcomes.get("rod_diameter", {})
    finished = [index for index in sorted(outcomes) if ledger.status(index) == "ok"][:MOST_ROD_CASES]
    rows = [
        (index + 1, *row) for index in finished for row in (outcomes[index].extras or {}).get("profile", [])
    ]
    return pd.DataFrame(rows, columns=["case", "state", "rod", "diagonal", "along", "x", "y", "force_per_V"])


def _probability(asked: columns.ProbabilityColumn, mean: np.ndarray, weibull_m: pd.Series) -> np.ndarray:
    from orchestrator.statistics.distribution import capacity_fractile, cracking_probability

    values, known = np.full(len(mean), np.nan), ~np.isnan(mean)
    m = weibull_m[known].to_numpy(dtype=float)
    if asked.fractile:
        values[known] = capacity_fractile(mean[known], m, asked.fractile)
    elif asked.load:
        values[known] = cracking_probability(mean[known], m, asked.load)
    return values


def _quantities(beam: Beam, outcome: Outcome) -> list[float]:
    """Return the values in the order of `columns.QUANTITIES`."""
    loading, holes, factor = beam.loading, beam.shape.holes, outcome.factor or math.nan
    loads = (
        shear_capacity_kN(beam, outcome),
        factor if loading.outright else math.nan,
        factor / 1000 if loading.span else math.nan,
    )
    place = [math.nan] * 4
    if outcome.x is not None and outcome.y is not None:
        hole = holes.nearest(outcome.x)
        x, y = (outcome.x - holes.centre(hole)) * beam.depth, (outcome.y - holes.offset) * beam.depth
        # At a notch's corner, only noise would be left to give the angle.
        angle = math.degrees(math.atan2(y, x)) if math.hypot(x, y) > 1e-6 * beam.depth else 0.0
        place = [round(x, 2) + 0.0, round(y, 2) + 0.0, round(angle % 360, 1), hole + 1]
    return [*(float(f"{load:.{_DIGITS}g}") for load in loads), *place]


def _message(ledger: Ledger, index: int, status: str) -> str:
    doubt = ledger.plan.doubts.get(index)
    if status == "invalid":
        return "; ".join(filter(None, [ledger.plan.invalid[index], doubt]))
    if status == "failed":
        cause, evidence = ledger.failures[index]
        return f"{cause}; deck and log in {evidence}" if evidence else cause
    if status == "pending":
        return "not computed yet; run the study again"
    by_note: dict[str, list[str]] = {}
    for criterion, outcomes in ledger.outcomes.items():
        if note := outcomes[index].note:
            by_note.setdefault(note, []).append(criterion)
    notes = [
        note if names == [SOLVER_NOTES] else f"{', '.join(names)}: {note}" for note, names in by_note.items()
    ]
    if beam := ledger.plan.beams.get(index):
        notes = [beam.loading.note, *notes, *(ledger.warnings.get(beam.shape, ()) if ledger.warnings else ())]
    return "; ".join(filter(None, [doubt, *notes]))
