"""Runs the searches of [find]. All rows advance together, so workers stay busy and share their solves."""

from functools import cached_property

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.batch.store import Store
from orchestrator.models.interface import Plan
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.pipeline.strategies.grid import Grid
from orchestrator.study.find import Finder, found_plan
from orchestrator.study.results import StudyResults
from surrogates.support.messages import counted


class Find(Grid):
    """No state of a search is stored. A later run tries the same values, and finds them in the store."""

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.study, self.points)

    @cached_property
    def plan(self) -> Plan:
        """The rows, as yet without their values."""
        self.finder.next_round()
        return found_plan(self.finder)

    def run(self, evaluate: Evaluator, products: ProductFiles) -> StudyResults:
        finder = self.finder
        # First by the store alone, so that results.csv keeps the rows that an earlier run has finished.
        waiting: set[int] = set()
        while probes := finder.next_round(without=waiting):
            waiting |= finder.record(probes, evaluate.stored(probes.plan))

        waiting.clear()
        while probes := finder.next_round(without=waiting):
            if evaluate.workspace.may_solve:
                rows = len({row for row, _ in probes.places})
                evaluate.workspace.display.say(
                    f"Looking for {finder.spec.parameter} in {rows:,} of "
                    f"{counted(len(finder.rows), 'case')}. "
                    f"Values in this round: {len(probes.plan.valid):,}."
                )
            evaluate.show(found_plan(finder))
            waiting |= finder.record(probes, evaluate(probes.plan))
        products.notes.append(finder.spec.in_words())
        return evaluate.as_results(found_plan(finder))

    def stored_case(self, number: int, row: dict[str, str], store: Store) -> pd.DataFrame:
        name = self.finder.spec.parameter
        if row.get(name) == "":
            raise InputError(f"Case {number} has no value of {name}: {row['message']}.")
        try:
            return self.finder.cases_at([number - 1], [float(row[name])])
        except (KeyError, IndexError, ValueError):
            return pd.DataFrame()
