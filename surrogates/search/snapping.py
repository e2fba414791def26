"""Simple values for exponents and factors, where the error allows."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from surrogates.digits import significant
from surrogates.errors import SurrogateError
from surrogates.formula.least_squares import refine
from surrogates.formula.minimax import least_worst
from surrogates.formula.problem import FitProblem
from surrogates.search.draft import PLAIN_EXPONENTS, Draft, Part
from surrogates.search.shapes import EXACT

_MOST_DIGITS = 4


def snapped(
    draft: Draft, problem: FitProblem, is_allowed: Callable[[dict[str, float]], bool], growth: float
) -> dict[str, float]:
    """Give one coefficient at a time its simplest value, and refit the rest so that they make up for it.

    Exponents go first, and the leading factor last. `is_allowed` judges each trial's coefficients.
    All simple values together may make the error `growth` times as large.
    """
    values, parts = draft.values(), draft.named_parts()
    least = _error(problem, values)
    order = sorted(parts, key=lambda name: (parts[name].place != "exponent", parts[name].place == "factor"))
    for count, name in enumerate(order, start=1):
        # The first may use half of the allowance, so that some is left for the others.
        limit = least * (1 + (growth - 1) * (1 + count / len(order)) / 2) + EXACT
        for simple in _simple_values(parts[name], values[name]):
            trial = replace(problem, fixed={**problem.fixed, name: simple})
            refitted = _refitted(trial, values | {name: simple})
            if refitted and _error(trial, refitted) <= limit and is_allowed(refitted):
                problem, values = trial, refitted
                break
    return values


def _simple_values(part: Part, value: float) -> Iterator[float]:
    """Yield values near `value`, the simplest first."""
    plain = PLAIN_EXPONENTS if part.place == "exponent" else (1.0,)
    nearest = min(plain, key=lambda size: abs(size - abs(value)))
    if abs(abs(value) / nearest - 1) < 0.25:
        yield float(np.copysign(nearest, value))
    yield from dict.fromkeys(significant(value, digits) for digits in range(1, _MOST_DIGITS + 1))


def _refitted(problem: FitProblem, values: dict[str, float]) -> dict[str, float] | None:
    """Return the best free coefficients, or None if they cannot be found."""
    vector = problem.vector(values)
    residuals = problem.residuals(vector)
    if not np.isfinite(residuals).all():
        return None
    if problem.worst_case:
        return problem.named(least_worst(problem, vector)[0])
    try:
        return refine(problem, values)
    except SurrogateError:
        return None


def _error(problem: FitProblem, values: dict[str, float]) -> float:
    residuals = problem.residuals(problem.vector(values))
    return float(np.abs(residuals).max() if problem.worst_case else np.sqrt(np.mean(residuals**2)))
