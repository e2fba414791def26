"""A study with [find]: the cases at the values that are tried, and one row for each value that is found."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.toml import about
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.write import Results
from orchestrator.fem.beam import ModelledBeam
from orchestrator.models.computation import Cache, Computation, SolvedBeam, SolverChoice
from orchestrator.models.interface import Export, Plan
from orchestrator.models.keys import RunOptions
from orchestrator.study.cases import build_cases, plan_cases, with_dependent_inputs
from orchestrator.study.find_search import Judgement, LimitSearch, ProbeResult, exact
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate

_FINEST_STEP = 1e-9  # of the size of the values; results.csv could not tell much finer steps apart


class ProbeRound(NamedTuple):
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

    def next_round(self, without: Collection[int] = ()) -> ProbeRound | None:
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
        return ProbeRound(places, plan_cases(self.study, cases) if is_first else self._plan_of_some(cases))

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

    def record(self, probes: ProbeRound, results: StudyResults) -> set[int]:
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


def found_plan(finder: Finder) -> "FoundPlan":
    """Return the rows as far as their searches have come: one case each, at the value found."""
    rows = range(len(finder.rows))
    ended = {row: search for row, search in finder.searches.items() if not search.next_ranks()}
    found = {}
    for row, search in ended.items():
        if (best := search.best()) is not None and not search.failure():
            found[row] = search.value(best)
    # The model gets every row, so that its case numbers are the user's. It skips those without a value.
    # They hold one from the middle of their range, so that it still doubts the units of their other inputs.
    middles = {row: search.value(search.count // 2) for row, search in finder.searches.items()}
    complete = finder.cases_at(rows, [found.get(row, middles.get(row, 0)) for row in rows])
    of_model = plan_cases(finder.study, complete, {row: "no value" for row in rows if row not in found})
    cases = finder.cases_at(rows, [found.get(row, math.nan) for row in rows])
    invalid = finder.invalid | {row: why for row, search in ended.items() if (why := search.invalidity())}
    return FoundPlan(cases, invalid, of_model, ended, doubts=of_model.doubts)


@dataclass
class FoundPlan(Plan):
    of_model: Plan  # here every row without a value counts as invalid
    ended: dict[int, LimitSearch]

    def dry_run(self) -> tuple[int, dict[int, str]]:
        return self.of_model.dry_run()

    def start(self, solver: SolverChoice, cache: Cache, options: RunOptions, may_solve: bool) -> Computation:
        return FoundComputation(self, self.of_model.start(solver, cache, options, may_solve))

    def template_changed(self, solver: SolverChoice, cache: Cache) -> bool:
        return self.of_model.template_changed(solver, cache)

    def deck(self, export: Export, dialect: str) -> tuple[Deck, list[str]]:
        return self.of_model.deck(export, dialect)

    def fields(self, export: Export, solver: SolverChoice, cache: Cache) -> tuple[Results, list[str]]:
        return self.of_model.fields(export, solver, cache)


class FoundComputation(Computation):
    """It has no tasks: each value found was a probe, whose results are in the cache.

    A row is pending until its search has ended. One in which no value passes is ok, and has no results;
    but if every value made an invalid case, so is the row.
    """

    def __init__(self, plan: FoundPlan, of_model: Computation) -> None:
        super().__init__(len(plan.cases), plan.invalid, [])
        self._of_model, self._ended = of_model, plan.ended
        self.pending = {row for row in plan.valid if row not in plan.ended} | of_model.pending
        for row, search in plan.ended.items():
            if failure := search.failure():
                self.fail([row], failure)

    def begin_groups(self) -> Iterator[None]:
        return iter(())

    def columns(self) -> dict[str, np.ndarray]:
        return self._of_model.columns()

    def notes(self, index: int) -> list[str]:
        notes = self._ended[index].notes()
        if self._of_model.status(index) == "ok":
            notes += self._of_model.notes(index)
        return notes

    def extra_tables(self) -> dict[str, pd.DataFrame]:
        return self._of_model.extra_tables()

    def remarks(self) -> list[str]:
        return self._of_model.remarks()

    def beam(self, index: int) -> ModelledBeam | None:
        return self._of_model.beam(index)

    def solved_beam(self, index: int) -> SolvedBeam | None:
        return self._of_model.solved_beam(index) if self._of_model.status(index) == "ok" else None
