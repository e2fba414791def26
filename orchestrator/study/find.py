"""The rows of a study with [find], and the cases that they make at the values that are tried."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.toml import about
from orchestrator.models.interface import Plan
from orchestrator.study.cases import build_cases, plan_cases, with_dependent_inputs
from orchestrator.study.find_search import Judgement, LimitSearch, ProbeResult, exact
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate

_FINEST_STEP = 1e-9  # of the size of the values; results.csv could not tell much finer steps apart


class Round(NamedTuple):
    """The probes that are computed together. `places` has the row and the rank of each case of `plan`."""

    places: list[tuple[int, int]]
    plan: Plan


class Finder:
    """Holds a search for each row. In `rows`, the sought parameter and all that follows from it are empty."""

    def __init__(self, study: Study, points: np.ndarray) -> None:
        assert study.file.find
        self.study, self.spec = study, study.file.find
        self.rows = build_cases(study, points)
        self.searches: dict[int, LimitSearch] = {}
        self.invalid: dict[int, str] = {}  # the rows that have no min or no max
        self._condition = self.spec.condition()
        with about(study.origin.label):
            lows, highs = (evaluate(end, self.rows).tolist() for end in self.spec.ends().values())
            for row, (low, high) in enumerate(zip(lows, highs, strict=True)):
                if math.isnan(low) or math.isnan(high):
                    self.invalid[row] = f"find.{'min' if math.isnan(low) else 'max'} cannot be computed"
                elif self.spec.step < _FINEST_STEP * max(abs(low), abs(high)):
                    raise InputError(f"'find.step' is too fine for the range {low:g} to {high:g}. Raise it.")
                else:
                    self.searches[row] = LimitSearch(self.spec, exact(low), exact(high))
        # A template may count with the value, as with a number of elements.
        starts = [float(search.low) for search in self.searches.values()]
        self._whole = all(each.is_integer() and abs(each) < 1e9 for each in [self.spec.step, *starts])

    def cases_at(self, rows: Sequence[int], values: Sequence[float]) -> pd.DataFrame:
        """Return these rows with these values of the sought parameter. NaN stands for no value."""
        cases, column = self.rows.iloc[list(rows)].copy(), np.array(values, dtype=float)
        cases[self.spec.parameter] = (
            column.astype(int) if self._whole and np.isfinite(column).all() else column
        )
        return with_dependent_inputs(self.study, cases)

    def next_round(self, without: Collection[int] = ()) -> Round | None:
        """Plan the next probes of all rows but those in `without`. Return None if there are none."""
        places = [
            (row, rank)
            for row, search in self.searches.items()
            if row not in without
            for rank in search.next_ranks()
        ]
        if not places:
            return None
        values = [self.searches[row].value(rank) for row, rank in places]
        cases = self.cases_at([row for row, _ in places], values)
        is_first = not without and not any(search.tried for search in self.searches.values())
        return Round(places, plan_cases(self.study, cases) if is_first else self._plan_of_some(cases))

    def _plan_of_some(self, cases: pd.DataFrame) -> Plan:
        """A model refuses a plan in which every case lacks an input. Here other rows may be complete."""
        try:
            return plan_cases(self.study, cases)
        except InputError as error:
            reason = str(error).removeprefix(f"{self.study.origin.label}: ").rstrip(".")
            return plan_cases(self.study, cases, dict.fromkeys(range(len(cases)), reason))

    def skip_invalid_values(self) -> None:
        """Go on with each search for as long as it meets only invalid cases, which take no solve."""
        with_valid: set[int] = set()
        while probes := self.next_round(without=with_valid):
            with_valid.update(probes.places[index][0] for index in probes.plan.valid)
            for index, reason in probes.plan.invalid.items():
                row, rank = probes.places[index]
                if row not in with_valid:
                    self.searches[row].tried[rank] = ProbeResult(Judgement.INVALID, reason)

    def record(self, probes: Round, results: StudyResults) -> set[int]:
        """Hand each search its answers. Return the rows that got none, because one is still pending."""
        table, computation = results.table, results.computation
        waiting = {probes.places[index][0] for index in computation.pending}
        with about(self.study.origin.label):
            truths = evaluate(self._condition, table)
        for index, (row, rank) in enumerate(probes.places):
            if row in waiting:
                continue
            if index in computation.invalid:
                probe = ProbeResult(Judgement.INVALID, computation.invalid[index])
            elif index in computation.failures:
                probe = ProbeResult(Judgement.UNSOLVED, *computation.failures[index])
            elif math.isnan(truths[index]):
                probe = ProbeResult(Judgement.NO_VALUE, table["message"].iat[index])
            else:
                probe = ProbeResult(Judgement.PASSES if truths[index] else Judgement.FAILS)
            self.searches[row].tried[rank] = probe
        return waiting
