"""Adds samples where a Gaussian process is least sure, until it is sure enough or the budget is spent."""

import numpy as np
import pandas as pd

from orchestrator.base.digests import digest
from orchestrator.base.errors import InputError
from orchestrator.batch.store import Store
from orchestrator.batch.workspace import Workspace
from orchestrator.models.interface import Plan
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.fits import begin_fit
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.pipeline.products import results_key
from orchestrator.pipeline.strategies.grid import Grid
from orchestrator.study.cases import build_cases, make_plan, plan_cases, unit_points
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate
from surrogates.support.messages import SurrogateError, counted

_CANDIDATES = 4096
_ENDED = "sampling ended"  # a note of the store: the key of the last results, and why they were enough


class Adaptive(Grid):
    """The samples that it has added are stored, so a later run starts from all of them."""

    @property
    def budget(self) -> int:
        assert self.study.file.adaptive
        return self.study.file.adaptive.budget

    @property
    def fullest_plan(self) -> Plan:
        design, dimensions = self.study.file.design, len(self.study.parameters.dimensions)
        return make_plan(self.study, unit_points(design.method, self.budget, dimensions, design.seed))

    def run(self, evaluate: Evaluator, products: ProductFiles) -> StudyResults:
        store = evaluate.workspace.store
        points = self._stored_points(store)
        is_extended = len(points) > len(self.points)
        results = evaluate.as_results(make_plan(self.study, points) if is_extended else self.plan)
        try:
            while evaluate.workspace.may_solve:
                added = self._next_points(len(points), results, evaluate.workspace, products.notes)
                if added is None:
                    break
                points = np.concatenate([points, added])
                store.set_note(self._note(), points[len(self.points) :].tolist())
                results = evaluate.as_results(make_plan(self.study, points))
        except InputError as error:
            products.problems.append(str(error))
        return results

    def stored_case(self, number: int, row: dict[str, str], store: Store) -> pd.DataFrame:
        return build_cases(self.study, self._stored_points(store)).iloc[number - 1 : number]

    def later_cases(self) -> list[str]:
        goal = f"Adaptive sampling goes on to at most {counted(self.budget, 'sample')}."
        return [goal, *super().later_cases()]

    def _note(self) -> str:
        """Return the name under which the store keeps the added points."""
        sampled = self.study.parameters.sampled
        ranges = sorted((name, each.min, each.max, each.scale) for name, each in sampled.items())
        return "samples " + digest(ranges, self.points.tolist())

    def _stored_points(self, store: Store) -> np.ndarray:
        """Return the design's points and those that earlier runs added."""
        added = np.array(store.note(self._note()) or []).reshape(-1, self.points.shape[1])
        return np.concatenate([self.points, added])[: self.budget]

    def _next_points(
        self, count: int, results: StudyResults, workspace: Workspace, notes: list[str]
    ) -> np.ndarray | None:
        """Return one more batch of samples. If there is no reason for one, say why in `notes`."""
        study, options = self.study, self.study.file.adaptive
        assert options
        key, ended = results_key(study, results), workspace.store.note(_ENDED)
        if ended and ended[0] == key:
            notes.append(ended[1])
            return None

        from surrogates.adaptive import next_points

        spec = next(fit for fit in study.file.fit if fit.name == options.fit)
        points, cases = _candidates(study, count)
        room = min(options.batch, options.budget - count)
        try:
            wait_for_fit = begin_fit(study, spec, results, workspace)
            chosen, doubt = next_points(wait_for_fit(), cases, max(room, 1))
        except SurrogateError as error:
            raise InputError(f"adaptive sampling stopped at {counted(count, 'sample')}: {error}") from None
        state = f"{counted(count, 'sample')}, largest standard deviation {doubt:.2%}"
        if doubt <= options.tolerance or not room:
            reason = "within the tolerance" if doubt <= options.tolerance else "the budget is spent"
            notes.append(f"Adaptive sampling: {state}; {reason}.")
            workspace.store.set_note(_ENDED, [key, notes[-1]])
            return None
        workspace.display.say(f"{state}; adding more.")
        return points[pd.unique(cases.index[chosen])]


def _candidates(study: Study, seed: int) -> tuple[np.ndarray, pd.DataFrame]:
    """Return fresh sample points, and the valid cases that they make with the rest of the design."""
    dimensions = len(study.parameters.sampled)
    points = unit_points("sobol", _CANDIDATES, dimensions, study.file.design.seed + seed)
    # The worst errors lie on the faces of the range, which plain samples never reach.
    points = np.clip(1.1 * points - 0.05, 0, 1)
    per_point = max(len(build_cases(study, points[:16])) // 16, 1)
    cases = build_cases(study, points[: max(_CANDIDATES // per_point, 256)])
    cases = cases.iloc[plan_cases(study, cases).valid].copy()
    for name, formula in study.derived.items():
        if formula.names <= set(cases):
            cases[name] = evaluate(formula, cases)
    return points, cases
