"""Runs the searches of [find]. All rows advance together, so workers stay busy and share their solves."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.batch.store import Store
from orchestrator.models.interface import Plan
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.pipeline.strategies.grid import Grid, grouped_lines
from orchestrator.study.baseline import with_baselines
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

    def dry_run(self) -> tuple[list[str], dict[int, str]]:
        """Only the first probes are known. An invalid one is no error, unless all of its row are."""
        finder = self.finder
        probes = finder.next_round()
        finder.skip_invalid_values()
        self.plan = rows = found_plan(finder)
        lines = [f"{counted(len(rows.cases), 'case')}, {len(rows.invalid):,} invalid"]
        if probes is None:
            return [*lines, "[find] has no value to try."], {}

        def by_row(reasons: Mapping[int, str]) -> dict[int, str]:
            return {probes.places[index][0]: why for index, why in reasons.items()}

        solves, faults = with_baselines(self.study, probes.plan)[0].dry_run()
        first = counted(len(probes.places), "value")
        lines.append(f"[find] first tries {first}, in {counted(solves, 'distinct solve')}.")
        lines += grouped_lines("with an invalid value", by_row(probes.plan.invalid))
        counts = [search.most_probes() for search in finder.searches.values()]
        usual, most = (sum(column) for column in zip(*counts, strict=True))
        lines.append(
            f"In all it tries at most {counted(most, 'value')}, "
            f"or {usual:,} if a first one passes in every case."
        )
        if solves:
            most_solves = most * probes.plan.most_solves_per_case() * (2 if self.study.baseline else 1)
            lines.append(f"That makes at most {counted(most_solves, 'distinct solve')}.")
        return lines, by_row(faults)

    def later_cases(self) -> list[str]:
        """Fits are not verified, since each further case would be a search of its own."""
        return []
