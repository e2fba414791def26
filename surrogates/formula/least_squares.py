"""The coefficients that make a formula's squared or worst error least."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares

from surrogates.errors import SurrogateError
from surrogates.formula.minimax import least_worst
from surrogates.formula.problem import FitProblem
from surrogates.formula.starts import start_values

MAX_EVALUATIONS = 500
_NOT_CONVERGED = (
    "The fit did not converge: the coefficients keep moving, so the formula may not suit these data. "
    "Give 'start' values or 'bounds', fix a coefficient, or simplify the formula."
)


def solve(problem: FitProblem, start: Mapping[str, float]) -> dict[str, float]:
    """Return the best coefficients found from `start`, which may be empty or incomplete, and own guesses."""
    starts = start_values(problem, start)[:3] if problem.free else []
    if all(name in start for name in problem.free):
        starts.insert(0, problem.vector(start))
    starts = [vector for vector in starts if np.isfinite(problem.cost(vector))]
    if not starts:
        raise SurrogateError(
            "The formula is undefined or overflows for some rows, whichever coefficients are tried. Look for "
            "a division by zero, or a root, power or logarithm of a negative number; or give 'start' values."
        )
    results = [_descend(problem, vector) for vector in starts]
    least = min(problem.cost(vector) for vector, _ in results)
    for vector, converged in results:
        if converged and problem.cost(vector) <= least * (1 + 1e-6) + 1e-26:
            return refine(problem, problem.named(vector))
    raise SurrogateError(_NOT_CONVERGED)


def refine(problem: FitProblem, start: Mapping[str, float]) -> dict[str, float]:
    """Return the best coefficients near `start`."""
    vector, converged = _descend(problem, problem.vector(start))
    if converged and problem.worst_case:
        vector, converged = least_worst(problem, vector)
    if not converged:
        raise SurrogateError(_NOT_CONVERGED)
    return problem.named(vector)


def _descend(problem: FitProblem, vector: np.ndarray) -> tuple[np.ndarray, bool]:
    if not problem.free:
        return vector, bool(np.isfinite(problem.cost(vector)))
    # Steps are measured by their effect on the residuals, so the units of the inputs do not matter.
    norms = np.linalg.norm(problem.jacobian(vector), axis=0)
    norms[norms == 0] = 1.0
    low, high = problem.limits
    try:
        result = least_squares(
            lambda scaled: problem.residuals(scaled / norms),
            np.clip(vector, low, high) * norms,
            lambda scaled: problem.jacobian(scaled / norms) / norms,
            bounds=(low * norms, high * norms),
            ftol=1e-12,
            xtol=1e-12,
            gtol=1e-14,
            max_nfev=MAX_EVALUATIONS,
        )
    except (ValueError, np.linalg.LinAlgError):
        return vector, False
    return np.clip(result.x / norms, low, high), bool(result.success)
