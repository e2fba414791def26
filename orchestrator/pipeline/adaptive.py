"""Adds samples where a Gaussian process is least sure, until it is sure enough or the budget is spent."""

import numpy as np
import pandas as pd

from orchestrator.base.digests import digest
from orchestrator.base.errors import InputError
from orchestrator.batch.batch import Batch
from orchestrator.batch.store import Store
from orchestrator.models.interface import Plan
from orchestrator.pipeline.fits import fit_results
from orchestrator.pipeline.products import results_key
from orchestrator.study.cases import build_cases, make_plan, plan_cases
from orchestrator.study.results import StudyResults
from orchestrator.study.sampling import unit_points
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate
from surrogates.errors import SurrogateError

_CANDIDATES = 4096
_ENDED = "sampling ended"  # a note of the store: the key of the last results, and why they were enough


def _key(study: Study, design: np.ndarray) -> str:
    ranges = sorted((name, each.min, each.max, each.scale) for name, each in study.parameters.sampled.items())
    return "samples " + digest(ranges, design.tolist())


def stored_points(study: Study, design: np.ndarray, store: Store) -> np.ndarray:
    """Return the design's points and those that earlier runs added."""
    assert study.file.adaptive
    added = np.array(store.note(_key(study, design)) or []).reshape(-1, design.shape[1])
    return np.concatenate([design, added])[: study.file.adaptive.budget]


class AdaptiveSampler:
    """The samples that it has added are stored, so a later run starts from all of them."""

    def __init__(self, batch: Batch, design: np.ndarray) -> None:
        assert batch.study.file.adaptive
        self._batch, self._options = batch, batch.study.file.adaptive
        self._key, self._first = _key(batch.study, design), len(design)
        self.points = stored_points(batch.study, design, batch.store)
        self.notes: list[str] = []
        self.problems: list[str] = []

    def compute(self, plan: Plan) -> StudyResults:
        """Compute the plan of the design, and all the samples that are added to it."""
        batch = self._batch
        if len(self.points) > self._first:
            plan = make_plan(batch.study, self.points)
        results = batch.compute(plan)
        try:
            while batch.may_solve and self._extend(results):
                results = batch.compute(make_plan(batch.study, self.points))
        except InputError as error:
            self.problems.append(str(error))
        return results

    def _extend(self, results: StudyResults) -> bool:
        """Add one batch of samples. If there is no reason to, say why in `notes` and return False."""
        study, options, count = self._batch.study, self._options, len(self.points)
        key, ended = results_key(study, results), self._batch.store.note(_ENDED)
        if ended and ended[0] == key:
            self.notes.append(ended[1])
            return False

        from surrogates.adaptive import next_points

        spec = next(fit for fit in study.file.fit if fit.name == options.fit)
        points, cases = _candidates(study, count)
        room = min(options.batch, options.budget - count)
        try:
            fit = fit_results(study, spec, results, self._batch.store)
            chosen, doubt = next_points(fit, cases, max(room, 1))
        except SurrogateError as error:
            raise InputError(f"adaptive sampling stopped at {count} samples: {error}") from None
        state = f"{count} samples, largest standard deviation {doubt:.2%}"
        if doubt <= options.tolerance or not room:
            reason = "within the tolerance" if doubt <= options.tolerance else "the budget is spent"
            self.notes.append(f"Adaptive sampling: {state}; {reason}.")
            self._batch.store.set_note(_ENDED, [key, self.notes[-1]])
            return False
        self._batch.display.say(f"{state}; adding more.")
        self.points = np.concatenate([self.points, points[pd.unique(cases.index[chosen])]])
        self._batch.store.set_note(self._key, self.points[self._first :].tolist())
        return True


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
