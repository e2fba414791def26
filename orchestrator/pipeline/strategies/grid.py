"""The plain strategy, on which the others build: every case of the design is known beforehand."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from orchestrator.base.causes import cause_lines, group_causes
from orchestrator.batch.store import Store
from orchestrator.models.interface import Plan
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.study.baseline import with_baselines
from orchestrator.study.cases import build_cases, design_points, make_plan
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from surrogates.support.messages import counted


class Grid:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.points = design_points(study)

    @cached_property
    def plan(self) -> Plan:
        """The cases that are computed first."""
        return make_plan(self.study, self.points)

    @property
    def fullest_plan(self) -> Plan:
        """Cases like those that the results will have at the most."""
        return self.plan

    def check(self) -> None:
        """Raise InputError if the model refuses the study. Planning the first cases tells."""
        _ = self.plan

    def run(self, evaluate: Evaluator, products: ProductFiles) -> StudyResults:
        """Return the results. What the user should know about the way to them goes to `products`."""
        return evaluate.as_results(self.plan)

    def stored_case(self, number: int, row: dict[str, str], store: Store) -> pd.DataFrame:
        """Return the inputs behind a `row` of results.csv, or no case if the study has none such."""
        return build_cases(self.study, self.points).iloc[number - 1 : number]

    def dry_run(self) -> tuple[list[str], dict[int, str]]:
        """Return lines that count the cases and the solves, and why cases would fail, by their position."""
        plan = self.plan
        counted_plan, without_gain = with_baselines(self.study, plan)
        solves, faults = counted_plan.dry_run()
        cases, invalid = counted(len(plan.cases), "case"), len(plan.invalid)
        lines = [f"{cases}, {counted(solves, 'distinct solve')}, {invalid:,} invalid"]
        if uncertain := counted_plan.uncertain_solves():
            lines.append(
                f"That is the most: {uncertain:,} of the solves are for cracks whose places follow from the "
                "stresses. Some may be needless, or shared."
            )
        if baselines := len(counted_plan.cases) - len(plan.cases):
            lines.append(
                f"The solves include those of the baselines, which are {counted(baselines, 'case')}."
            )
        return lines + grouped_lines("with an invalid baseline", without_gain), faults

    def later_cases(self) -> list[str]:
        """Name the cases that a dry run cannot count, because they depend on the results."""
        return [
            f"To find the worst error of the fit '{fit.name}', a run adds at most "
            f"{counted(fit.further_cases, 'further case')}."
            for fit in self.study.file.fit
            if fit.further_cases
        ]


def grouped_lines(status: str, messages: Mapping[int, str]) -> list[str]:
    """Return a line for each kind of message. `messages` are by the position of their case."""
    return cause_lines(group_causes(status, ((index, message, "") for index, message in messages.items())))
