"""A study with [find] as its user sees it: one case for each row, at the value found. No probe shows here."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.write import Results
from orchestrator.models.computation import Cache, Computation, SolverChoice
from orchestrator.models.interface import Export, Plan
from orchestrator.models.keys import RunOptions
from orchestrator.models.solved_beam import SolvedBeam
from orchestrator.study.cases import plan_cases
from orchestrator.study.find import Finder
from orchestrator.study.find_search import LimitSearch


def found_plan(finder: Finder) -> "FoundPlan":
    """Return the rows as far as their searches have come."""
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

    def solved_beam(self, index: int) -> SolvedBeam | None:
        return self._of_model.solved_beam(index) if self._of_model.status(index) == "ok" else None
