"""Least squares on ln(predicted / tested), in the logarithms of the constants."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InputError

REACH = 10.0  # A constant is sought within this factor of its starting value.
DIGITS = 4
_LEAST_WEIBULL_M = 1.0
# Wide enough to step over the kinks that a moving peak puts into the capacity.
_STEP = 0.01
_NO_EFFECT = 1e-6
_CORRELATED = 0.9
_VAGUE = 2.0  # a 95 % interval that reaches further than this factor

Predict = Callable[[Mapping[str, float]], Floats]


@dataclass(frozen=True)
class Calibration:
    """The true constant lies within a factor `spread` of the fitted one, at 95 % confidence.

    `held_out` has each series as predicted by a fit without its group, and `folds` the constants of those.
    """

    start: dict[str, float]
    constants: dict[str, float]
    spread: dict[str, float]
    folds: list[dict[str, float]]
    before: Floats
    fitted: Floats
    held_out: Floats
    warnings: list[str]


def check_enough(groups: int, constants: int) -> None:
    """With one group left out, the rest must still outnumber the constants."""
    if groups < constants + 2:
        raise InputError(
            f"Fitting {constants} of the constants and leaving one series out needs {constants + 2} series "
            f"or groups, and the tests have {groups}. Fit fewer constants, or add tests."
        )


def calibrate(
    predict: Predict, tested: Floats, groups: Sequence[str], start: Mapping[str, float]
) -> Calibration:
    """Fit the constants of `start`. Every fit begins there, so no fold learns of the group that it lacks."""
    names, labels = list(start), np.array(groups)
    check_enough(len(set(groups)), len(names))
    lower, upper = np.full(len(names), -math.log(REACH)), np.full(len(names), math.log(REACH))
    if "weibull_m" in start:
        least = min(math.log(_LEAST_WEIBULL_M / start["weibull_m"]), -_STEP)
        lower[names.index("weibull_m")] = max(least, -math.log(REACH))

    def constants(x: Floats) -> dict[str, float]:
        return {name: start[name] * math.exp(each) for name, each in zip(names, x, strict=True)}

    @cache
    def errors(*x: float) -> Floats:
        return np.log(predict(constants(np.array(x))) / tested)

    def slopes(x: Floats) -> Floats:
        return np.column_stack([errors(*(x + step)) - errors(*x) for step in _STEP * np.eye(len(x))]) / _STEP

    def fit(rows: NDArray[np.bool_]) -> optimize.OptimizeResult:
        # Offset by 1, because SciPy takes the size of its first step from the size of the start.
        found = optimize.least_squares(
            lambda y: errors(*(y - 1))[rows],
            np.ones(len(names)),
            lambda y: slopes(y - 1)[rows],
            (lower + 1, upper + 1),
            xtol=1e-4,
            ftol=1e-5,
        )
        found.x -= 1
        return found

    for name, column in zip(names, slopes(np.zeros(len(names))).T, strict=True):
        if np.abs(column).max() < _NO_EFFECT:
            raise InputError(f"{name} has no effect on this criterion for these tests. Leave it out.")
    best, held_out = fit(np.ones(len(tested), dtype=bool)), np.empty(len(tested))
    folds = {group: fit(labels != group) for group in dict.fromkeys(groups)}
    for group, fold in folds.items():
        held_out[labels == group] = (tested * np.exp(errors(*fold.x)))[labels == group]
    spread, correlation = _uncertainty(slopes(best.x), best.fun)
    rounded = {name: float(f"{value:.{DIGITS}g}") for name, value in constants(best.x).items()}
    at_bound = np.minimum(best.x - lower, upper - best.x) < _STEP
    warnings = list(_warnings(names, spread, correlation, at_bound))
    if not all(each.success for each in (best, *folds.values())):
        warnings.append("The search did not converge, so better constants may exist.")
    before, fitted = predict(start), predict(rounded)
    if scatter(held_out, tested) > scatter(before, tested):
        warnings.append("Series that were left out are predicted worse than with the starting values.")
    return Calibration(
        start=dict(start),
        constants=rounded,
        spread=dict(zip(names, spread.tolist(), strict=True)),
        folds=[constants(fold.x) for fold in folds.values()],
        before=before,
        fitted=fitted,
        held_out=held_out,
        warnings=warnings,
    )


def scatter(predicted: Floats, tested: Floats | float) -> float:
    """Return the root mean square of ln(predicted / tested), which counts the bias too."""
    return float(np.sqrt(np.mean(np.log(predicted / tested) ** 2)))


def _uncertainty(slopes: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Return the 95 % factor on each constant and their correlations, from the linearised fit."""
    freedom = len(errors) - slopes.shape[1]
    _, sizes, directions = np.linalg.svd(slopes, full_matrices=False)
    # A direction that the data do not see gets a huge variance, where a pseudo-inverse would give it none.
    inverse = directions.T / np.maximum(sizes, 1e-9) ** 2 @ directions
    roots = np.sqrt(np.diag(inverse))
    reach = stats.t.ppf(0.975, freedom) * math.sqrt(errors @ errors / freedom) * roots
    return np.exp(np.minimum(reach, 50)), inverse / np.outer(roots, roots)


def _warnings(names: list[str], spread: Floats, correlation: Floats, at_bound: Floats) -> Iterator[str]:
    for i, j in itertools.combinations(range(len(names)), 2):
        if abs(correlation[i, j]) > _CORRELATED:
            yield (
                f"The tests cannot tell {names[i]} from {names[j]} (correlation {correlation[i, j]:+.2f}). "
                "Use the two only together, or fit one of them."
            )
    for name, factor, bounded in zip(names, spread, at_bound, strict=True):
        if bounded:
            yield f"{name} ended at the limit of its search, so it is no material value. Do not fit it."
        elif factor > _VAGUE:
            yield f"The tests do not fix {name} within a factor of {_VAGUE:g}."
