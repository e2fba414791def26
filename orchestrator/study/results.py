"""Builds the table of results: a row for each case, with its status, inputs and results."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.models.beam.columns import WITHIN
from orchestrator.models.computation import Computation
from orchestrator.models.interface import Plan
from orchestrator.study.baseline import SolvedBaselines, add_gains
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate


class StudyResults(NamedTuple):
    table: pd.DataFrame  # as in results.csv
    doubts: list[str]  # the distinct doubts about units among the rows whose status is ok
    row_notes: dict[int, list[str]]  # the single notes in the message of each such row that has any
    computation: Computation  # it can read the store only while that is open


def study_results(
    study: Study, plan: Plan, computation: Computation, solver: str, baselines: SolvedBaselines | None
) -> StudyResults:
    """Only a row whose status is ok has results."""
    cases = plan.cases.reset_index(drop=True)
    status = [computation.status(index) for index in cases.index]
    leading = {
        "case": cases.index + 1,
        "status": status,
        "message": "",
        "solver": ["" if each == "invalid" else solver for each in status],
    }
    computed = computation.columns()
    for name, column in study.outputs.items():
        if column.limits_of:  # Its name may have given way to a column of the user's.
            computed[name] = computed.get(WITHIN.format(column.limits_of), np.full(len(cases), np.nan))
    outputs = pd.DataFrame({name: computed.get(name, np.nan) for name in study.outputs}, index=cases.index)
    table = pd.concat([pd.DataFrame(leading), cases, outputs], axis=1)
    notes = [_notes(plan, computation, index) for index in cases.index]
    if baselines:
        add_gains(study, table, notes, baselines)
    _add_derived(study, table, notes)
    table["message"] = ["; ".join(each) for each in notes]
    row_notes = {index: each for index, each in enumerate(notes) if each and status[index] == "ok"}
    doubts = dict.fromkeys(doubt for index, doubt in sorted(plan.doubts.items()) if status[index] == "ok")
    table = table[[*leading, *cases, *study.outputs, *study.file.derived]]
    return StudyResults(table, [*doubts], row_notes, computation)


def _notes(plan: Plan, computation: Computation, index: int) -> list[str]:
    status, doubt = computation.status(index), plan.doubts.get(index, "")
    if status == "pending":
        return ["not computed yet; run the study again"]
    if status == "failed":
        cause, evidence = computation.failures[index]
        return [cause, f"deck and log in {evidence}"] if evidence else [cause]
    notes = [plan.invalid[index], doubt] if status == "invalid" else [doubt, *computation.notes(index)]
    return [note for note in notes if note]


def _add_derived(study: Study, table: pd.DataFrame, notes: list[list[str]]) -> None:
    """Add the columns of [derived]. An empty cell that nothing else explains gets a note."""
    for name, formula in study.derived.items():
        table[name] = evaluate(formula, table)
        has_operands = (table["status"] == "ok") & table[list(formula.names)].notna().all(axis=1)
        for index in table.index[table[name].isna()]:
            if has_operands[index] or not notes[index]:
                notes[index].append(f"{name} cannot be computed")
