"""Computes further cases to find a fit's worst error. The fit is never trained on them."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.models.interface import Plan
from orchestrator.study.basis import with_sources
from orchestrator.study.cases import plan_cases, with_dependent_inputs
from orchestrator.study.file.parameters import stretch
from orchestrator.study.file.schema import Range
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate
from surrogates import Fit
from surrogates.data import usable_rows
from surrogates.records import NarrowerRange, Verification, WorstCase
from surrogates.spec import FitSpec
from surrogates.support.messages import counted
from surrogates.worst_error import search_worst

LARGE_ERROR = 0.10  # of a result, or of the results' spread if errors are not relative


class NotVerified(InputError):
    """The worst error cannot be searched for. The fit stands, with the errors on its own cases."""


class CasesMissing(NotVerified):
    """Another run can compute them."""


class FitRange:
    """The cases that a study could have within the range of one of its fits, as points of the unit cube.

    Its axes are the `spans`, which are continuous, then the other `levels`, then the table's rows.
    A fit also claims to hold between the levels of a number that it reads, so those become a span.
    """

    def __init__(self, study: Study, fit: Fit, own: pd.DataFrame) -> None:
        """`own` has the results that the fit was made from."""
        self._study, self._fit, self._own = study, fit, own
        self._table = study.table.frame if study.table else pd.DataFrame(index=[0])
        parameters, read = study.parameters, with_sources(study, fit.inputs)
        self.spans: dict[str, Range] = {}
        self.levels = dict(parameters.listed)
        self._whole = set()
        for name in sorted([*parameters.dimensions, *parameters.listed]):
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


def verify_fit(
    study: Study,
    fit: Fit,
    results: pd.DataFrame,
    evaluate: Callable[[Plan], StudyResults],
    spec: FitSpec,
) -> tuple[Fit, pd.DataFrame]:
    """Return the fit with the worst errors on its own cases and on at most `spec.further_cases` others.

    Also return those others, as in NAME-verification.csv.
    """
    if study.file.find:
        raise NotVerified("with [find], each further case would be a search of its own.")
    own = results.iloc[usable_rows(results, fit.target, fit.inputs, spec.group)[0].positions]
    region = FitRange(study, fit, own)
    if not region.spans:
        raise NotVerified("the study has no range or list of numbers between which further cases could lie.")
    rounds = []

    def measure(points: np.ndarray) -> np.ndarray:
        table = evaluate(plan_cases(study, region.cases(points)[study.inputs])).table
        if (table["status"] == "pending").any():
            raise CasesMissing("its further cases are not stored. 'holebeam run' computes them.")
        rounds.append(table)
        return np.where(region.within_limits(table), _errors(fit, table), np.nan)

    estimate = search_worst(region, region.features_of(own), _errors(fit, own), measure, spec.further_cases)
    if not rounds:
        raise NotVerified("no further valid case was found within its range.")
    further = pd.concat(rounds, ignore_index=True)
    # An input that follows from a result is known only now.
    further = further[region.within_limits(further) | further[fit.inputs].isna().any(axis=1)]
    judged = further[np.isfinite(_errors(fit, further))]
    if judged.empty:
        raise NotVerified(f"none of {counted(len(further), 'further case')} has a result within its range.")
    every = pd.concat([own, judged], ignore_index=True)
    errors = _errors(fit, every)
    unsafe = errors if fit.unsafe == "over" else -errors
    shown = list(dict.fromkeys([*fit.inputs, *region.spans, *study.varied]))
    narrower = None
    large = LARGE_ERROR * (1.0 if fit.errors.relative else np.ptp(own[fit.target]))
    if np.abs(errors).max() > large:
        cases = pd.concat([every[[*region.spans]], region.cases(estimate.points)[[*region.spans]]])
        sizes = np.abs(np.concatenate([errors, estimate.errors]))
        narrower = _narrower_range(region, own, cases, np.minimum(sizes, np.abs(errors).max()), large)
    verification = Verification(
        cases=len(judged),
        without_result=len(further) - len(judged),
        where=[condition.text for condition in study.where],
        unsafe=_worst_case(every[shown], unsafe),
        safe=_worst_case(every[shown], -unsafe),
        narrower=narrower,
    )
    update = {"verification": verification, "warnings": _warnings(fit, region)}
    return fit.model_copy(update=update), _table(study, fit, further)


def _warnings(fit: Fit, region: FitRange) -> list[str]:
    """The guesses about the corners and the ends of the range give way to what was measured there."""
    guesses = (
        "The rows do not settle the corners",
        *(f"The declared range of {name}," for name in region.spans),
    )
    kept = [text for text in fit.warnings if not text.startswith(guesses)]
    return kept + [
        f"The fit has no value at {name} = {end:g}, and its error may grow without limit towards there."
        for name, end in region.undefined_ends()
    ]


def _predicted(fit: Fit, cases: pd.DataFrame) -> np.ndarray:
    """The factor from tests is left out, as in all errors of a fit."""
    return fit.predict(cases[fit.inputs])["predicted"].to_numpy() / fit.level_factor


def _errors(fit: Fit, cases: pd.DataFrame) -> np.ndarray:
    """Return prediction less result, as a share of the result if the fit's errors are relative; or NaN."""
    computed = cases[fit.target].where(cases["status"] == "ok").to_numpy(dtype=float)
    with np.errstate(all="ignore"):
        errors = (_predicted(fit, cases) - computed) / (np.abs(computed) if fit.errors.relative else 1.0)
    return np.where(np.isfinite(errors), errors, np.nan)


def _worst_case(cases: pd.DataFrame, errors: np.ndarray) -> WorstCase | None:
    row = int(np.nanargmax(errors))
    if errors[row] <= 0:
        return None
    inputs = cases.iloc[row].dropna()
    return WorstCase(
        error=errors[row],
        inputs={name: each if isinstance(each, str) else float(each) for name, each in inputs.items()},
    )


def _narrower_range(
    region: FitRange, own: pd.DataFrame, cases: pd.DataFrame, errors: np.ndarray, large: float
) -> NarrowerRange | None:
    """Cut a quarter off the span where that helps most, or a half if the error would still be large."""
    options = []
    for cut in (0.25, 0.5):
        for name, span in region.spans.items():
            for low, high in _cut_spans(span, cut):
                if own[name][own[name].between(low, high)].nunique() < 2:
                    continue
                conditions = [f"{name} >= {low:.12g}"] if math.isfinite(low) else []
                conditions += [f"{name} <= {high:.12g}"] if math.isfinite(high) else []
                left = np.nanmax(errors[cases[name].between(low, high).to_numpy()])
                options.append(NarrowerRange(name=name, where=conditions, error=left))
        if any(option.error <= large for option in options):
            break
    best = min(options, key=lambda option: option.error, default=None)
    return best and best.model_copy(update={"error": float(f"{best.error:.2g}")})


def _cut_spans(span: Range, cut: float) -> list[tuple[float, float]]:
    """Return round limits that take this share off the top, off the bottom, and off both ends together."""

    def at(share: float) -> float:
        if span.scale == "log":
            return float(f"{span.min * (span.max / span.min) ** share:.3g}")
        width = span.max - span.min
        return round(span.min + share * width, 2 - math.floor(math.log10(width)))

    return [(-math.inf, at(1 - cut)), (at(cut), math.inf), (at(cut / 2), at(1 - cut / 2))]


def _table(study: Study, fit: Fit, cases: pd.DataFrame) -> pd.DataFrame:
    table = cases[list(dict.fromkeys([*study.given.names, *fit.inputs, fit.target]))].copy()
    for name, values in (("predicted", _predicted(fit, cases)), ("error", _errors(fit, cases))):
        table[f"fit_{name}" if name in table else name] = values
    return table.assign(status=cases["status"], message=cases["message"])
