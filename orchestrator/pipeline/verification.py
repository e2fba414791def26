"""Computes further cases to find a fit's worst error. The fit is never trained on them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.models.interface import Plan
from orchestrator.pipeline.fit_range import FitRange
from orchestrator.study.cases import plan_cases
from orchestrator.study.file.schema import Range
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from surrogates import Fit
from surrogates.data import usable_rows
from surrogates.records import NarrowerRange, Verification, WorstCase
from surrogates.spec import FitSpec
from surrogates.worst_error import search_worst

LARGE_ERROR = 0.10  # of a result, or of the results' spread if errors are not relative


class NotVerified(InputError):
    """The worst error cannot be searched for. The fit stands, with the errors on its own cases."""


class CasesMissing(NotVerified):
    """Another run can compute them."""


class Verified(NamedTuple):
    fit: Fit
    cases: pd.DataFrame  # the further ones, as in NAME-verification.csv


def verify_fit(
    study: Study,
    fit: Fit,
    results: pd.DataFrame,
    evaluate: Callable[[Plan], StudyResults],
    spec: FitSpec,
) -> Verified:
    """Return the fit with the worst errors on its own cases and on at most `spec.further_cases` others."""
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
        raise NotVerified(f"none of {len(further)} further cases has a result within its range.")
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
    return Verified(fit.model_copy(update=update), _table(study, fit, further))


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
