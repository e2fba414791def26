"""Short coefficients, as a design code prints them."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from surrogates.digits import significant
from surrogates.errors import SurrogateError
from surrogates.formula.least_squares import refine
from surrogates.formula.problem import FitProblem
from surrogates.plural import counted


def round_coefficients(problem: FitProblem, values: Mapping[str, float], digits: int) -> dict[str, float]:
    """Round one coefficient at a time, refitting the rest so that they make up for it.

    The one whose last digit matters most goes first, while the most others are still free.
    """
    values = dict(values)
    while problem.free:
        vector = problem.vector(values)
        last_digit = 10 ** np.floor(np.log10(np.abs(vector) + 1e-300))
        name = problem.free[np.argmax(last_digit * np.linalg.norm(problem.jacobian(vector), axis=0))]
        low, high = problem.bounds.get(name, (-np.inf, np.inf))
        outcomes = []
        for value in sorted({significant(values[name], digits, way) for way in (ROUND_FLOOR, ROUND_CEILING)}):
            trial = replace(problem, fixed={**problem.fixed, name: value})
            try:
                refitted = refine(trial, values)
            except SurrogateError:
                continue
            if low <= value <= high:
                error = np.linalg.norm(
                    trial.residuals(trial.vector(refitted)), np.inf if trial.worst_case else 2
                )
                outcomes.append((float(error), trial, refitted))
        if not outcomes:
            raise SurrogateError(
                f"'{name}' = {values[name]:g} cannot be rounded to {counted(digits, 'digit')}: "
                "the formula becomes "
                "undefined or leaves its bounds. Allow more digits."
            )
        _, problem, values = min(outcomes, key=lambda outcome: outcome[0])
    return values
