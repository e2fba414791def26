"""The cases that a study could have within the range of one of its fits, as points of the unit cube."""

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.study.basis import with_sources
from orchestrator.study.cases import plan_cases, with_dependent_inputs
from orchestrator.study.file.parameters import stretch
from orchestrator.study.file.schema import Range
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate
from surrogates import Fit


class FitRange:
    """Its axes are the `spans`, which are continuous, then the other `levels`, then the table's rows.

    A fit also claims to hold between the levels of a number that it reads, so those become a span.
    """

    def __init__(self, study: Study, fit: Fit, own: pd.DataFrame) -> None:
        """`own` has the results that the fit was made from."""
        self._study, self._fit, self._own = study, fit, own
        self._table = study.table.frame if study.table else pd.DataFrame(index=[0])
        parameters, read = study.parameters, with_sources(study, fit.inputs)
        self.spans: dict[str, Range] = {}
        self.levels = dict(parameters.levels)
        self._whole = set()
        for name in sorted([*parameters.dimensions, *parameters.levels]):
            declared = parameters.sampled.get(name)
            if name in self.levels and (name not in read or isinstance(self.levels[name][0], str)):
                continue
            low, high = (declared.min, declared.max) if declared else (own[name].min(), own[name].max())
            low, high = fit.ranges.get(name, (low, high))
            if low == high:
                self.levels[name] = [own[name].iloc[0]]
                continue
            is_log = declared is not None and declared.scale == "log" and low > 0
            self.spans[name] = Range(min=float(low), max=float(high), scale="log" if is_log else "linear")
            if name in self.levels and self._may_be_a_count(name, self.levels.pop(name)):
                self._whole.add(name)
        self.continuous = len(self.spans)
        self._predictable = set(fit.inputs) <= set(self.cases(np.zeros((1, len(self.steps(2))))))

    def _may_be_a_count(self, name: str, levels: list[float]) -> bool:
        """A template may count elements with it, or a beam its rods."""
        known = self._study.model.parameters.get(name)
        is_measure = name == "moment_ratio" or (known is not None and known.unit not in ("", "-"))
        return not is_measure and all(isinstance(level, int) for level in levels)

    def steps(self, count: int) -> list[np.ndarray]:
        """A span through zero has a step there, since results and formulas often have a kink at zero."""
        axes = []
        for span in self.spans.values():
            steps = np.linspace(0, 1, count)
            if count > 2 and span.min < 0 < span.max:
                zero = -span.min / (span.max - span.min)
                steps[1 + np.abs(steps[1:-1] - zero).argmin()] = zero
            axes.append(steps)
        return axes + [np.linspace(0, 1, len(each)) for each in (*self.levels.values(), self._table)]

    def cases(self, points: np.ndarray) -> pd.DataFrame:
        """Return the inputs of each point, and those columns of [derived] that need no result."""
        *axes, rows = points.T
        units = dict(zip([*self.spans, *self.levels], axes, strict=True))
        values = {name: _chosen(self._table[name], rows) for name in self._table}
        values |= {name: _chosen(pd.Series(levels), units[name]) for name, levels in self.levels.items()}
        values |= {name: stretch(units[name], span) for name, span in self.spans.items()}
        values |= {name: values[name].round().astype(int) for name in self._whole}
        cases = with_dependent_inputs(self._study, pd.DataFrame(values | self._study.defaults))
        for name, formula in self._study.derived.items():
            if formula.names <= set(cases):
                cases[name] = evaluate(formula, cases)
        return cases

    def allowed(self, points: np.ndarray) -> np.ndarray:
        """Return which points are valid cases that pass `design.where` and the fit's range."""
        cases = self.cases(points)
        allowed = self.within_limits(cases)
        allowed &= np.isfinite(self._fitted(cases))
        for condition in self._study.where:
            allowed &= evaluate(condition, cases) != 0
        rows = np.flatnonzero(allowed)
        try:
            valid = plan_cases(self._study, cases.iloc[rows][self._study.inputs]).valid
        except InputError:  # There is no case, or each lacks an input.
            valid = []
        return np.isin(np.arange(len(points)), rows[valid])

    def undefined_ends(self) -> list[tuple[str, float]]:
        """Return the ends of spans at which the fit has no value, as when it takes the logarithm of zero."""
        ends = []
        for axis, (name, span) in enumerate(self.spans.items()):
            points = np.full((2, len(self.steps(2))), 0.5)
            points[:, axis] = 0, 1
            cases = self.cases(points)
            undefined = self.within_limits(cases) & ~np.isfinite(self._fitted(cases))
            ends += [(name, end) for end in np.array([span.min, span.max])[undefined]]
        return ends

    def within_limits(self, cases: pd.DataFrame) -> np.ndarray:
        """Return which rows lie within the range of each input of the fit that they have a column for."""
        within = np.ones(len(cases), dtype=bool)
        for name in self._fit.inputs:
            if name in cases:
                within &= pd.to_numeric(cases[name], errors="coerce").between(*self._fit.limits(name))
        return np.array(within)

    def features(self, points: np.ndarray) -> np.ndarray:
        return self.features_of(self.cases(points))

    def features_of(self, cases: pd.DataFrame) -> np.ndarray:
        """Scale each varied input so that the study's own cases span 0 to 1. Labels are numbered."""
        columns = []
        for name in dict.fromkeys([*self._study.varied, *self.spans]):
            both = pd.concat([self._own[name], cases[name]])
            if both.dtype.kind not in "iuf" or both.isna().any():
                values = pd.factorize(both)[0].astype(float)
            elif name in self.spans and self.spans[name].scale == "log":
                values = np.log(both.to_numpy(dtype=float))
            else:
                values = both.to_numpy(dtype=float)
            own, others = np.split(values, [len(self._own)])
            columns.append((others - own.min()) / (np.ptp(own) or 1.0))
        return np.column_stack([*columns, self._fitted(cases)])

    def _fitted(self, cases: pd.DataFrame) -> np.ndarray:
        """Return the fit's values on a scale on which differences are errors; 0 if they need a result."""
        fit = self._fit
        if not self._predictable:
            return np.zeros(len(cases))
        with np.errstate(all="ignore"):
            values = fit.model.predict(fit.read_inputs(cases), len(cases)) / fit.level_factor
        if fit.errors.relative:  # a logarithm that also takes zero and negative values
            return np.arcsinh(10 * values / self._own[fit.target].abs().min())
        return values


def _chosen(choices: pd.Series, unit: np.ndarray) -> np.ndarray:
    return choices.to_numpy()[np.round(unit * (len(choices) - 1)).astype(int)]
