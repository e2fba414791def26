"""The plain strategy, on which the others build: every case of the design is known beforehand."""

from functools import cached_property

import pandas as pd

from orchestrator.batch.store import Store
from orchestrator.models.interface import Plan
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.study.cases import build_cases, design_points, make_plan
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study


class Grid:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.points = design_points(study)

    @cached_property
    def plan(self) -> Plan:
        """The cases that are computed first."""
        return make_plan(self.study, self.points)

    def check(self) -> None:
        """Raise InputError if the model refuses the study. Planning the first cases tells."""
        _ = self.plan

    def run(self, evaluate: Evaluator, products: ProductFiles) -> StudyResults:
        """Return the results. What the user should know about the way to them goes to `products`."""
        return evaluate.as_results(self.plan)

    def stored_case(self, number: int, row: dict[str, str], store: Store) -> pd.DataFrame:
        """Return the inputs behind a `row` of results.csv, or no case if the study has none such."""
        return build_cases(self.study, self.points).iloc[number - 1 : number]
