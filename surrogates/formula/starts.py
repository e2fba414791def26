"""Start values for a formula whose author gave none.

Coefficients that enter linearly are solved for directly. The others are drawn from the sizes that
exponents, rates and thresholds have in this table, and the best draws are improved with the linear
ones eliminated (variable projection).
"""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from surrogates.formula.derivatives import linear_names
from surrogates.formula.problem import FitProblem

_DRAWS_PER_COEFFICIENT = 150
_IMPROVED = 12
_ROUND_VALUES = (1.0, -1.0, 0.5, -0.5, 0.1, -0.1, 2.0, -2.0, 0.0, 1e-3, 1e-6)


def start_values(problem: FitProblem, given: Mapping[str, float]) -> list[np.ndarray]:
    """Return promising vectors of coefficients, best first; none if the formula is never defined."""
    problem = problem.on(problem.data.sample(400))
    names = linear_names(problem.expression, problem.free)
    linear = np.array([name in names for name in problem.free])
    rng = np.random.default_rng(0)
    if linear.all():
        found = [_with_linear_solved(problem, np.zeros(len(linear)), linear)]
    else:
        found = _best_of(problem, _draws(problem, given, linear, rng), linear)
    # With many nonlinear coefficients, the best draw usually has only some of them right.
    mixing_rounds = 2 if found and (~linear).sum() > 2 else 0
    for _ in range(mixing_rounds):
        draws = _draws(problem, given, linear, rng)
        mixed = np.where(rng.random(draws.shape) < 0.5, draws, min(found, key=problem.cost))
        found += _best_of(problem, mixed, linear)
    return sorted((each for each in found if np.isfinite(problem.cost(each))), key=problem.cost)


def _best_of(problem: FitProblem, draws: np.ndarray, linear: np.ndarray) -> list[np.ndarray]:
    solved = [_with_linear_solved(problem, draw, linear) for draw in draws]
    costs = np.array([problem.cost(vector) for vector in solved])
    # Draws of equal cost sit on one plateau, where a term has vanished; one of them is enough.
    _, order = np.unique(np.round(np.log(costs + 1e-300), 3), return_index=True)
    chosen = dict.fromkeys([*order[:_IMPROVED], *order[_IMPROVED::_IMPROVED][:4], 0, 1])
    return [_improved(problem, solved[index], linear) for index in chosen if np.isfinite(costs[index])]


def _draws(
    problem: FitProblem, given: Mapping[str, float], linear: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    shape = (_DRAWS_PER_COEFFICIENT * min(int((~linear).sum()) + 1, 6), len(linear))
    table = np.column_stack([problem.data.x, problem.data.y])
    cells = table[rng.integers(len(table), size=shape), rng.integers(table.shape[1], size=shape)]
    cells[cells == 0] = 1.0
    signs = rng.choice([-1.0, 1.0], shape)
    jitter = signs * 10 ** rng.uniform(-0.7, 0.7, shape)
    kinds = [
        rng.choice(_ROUND_VALUES, shape),
        rng.uniform(-3, 3, shape),
        cells,
        cells * jitter,
        jitter / cells,
        signs * 10 ** rng.uniform(-6, 4, shape),
    ]
    draws = np.choose(rng.choice(len(kinds), shape, p=[0.2, 0.25, 0.15, 0.1, 0.2, 0.1]), kinds)
    draws[: len(_ROUND_VALUES)] = np.array(_ROUND_VALUES)[:, None]
    for column, (name, low, high) in enumerate(zip(problem.free, *problem.limits, strict=True)):
        outside = (draws[:, column] < low) | (draws[:, column] > high)
        if np.isfinite(high - low):
            draws[outside, column] = rng.uniform(low, high, outside.sum())
        else:
            distance = np.abs(draws[outside, column])
            draws[outside, column] = low + distance if np.isfinite(low) else high - distance
        if name in given:
            draws[::2, column] = given[name]
    return draws


def _with_linear_solved(problem: FitProblem, vector: np.ndarray, linear: np.ndarray) -> np.ndarray:
    if not linear.any():
        return vector
    vector = np.where(linear, 0.0, vector)
    offset = problem.residuals(vector)
    if not (np.abs(offset) < 1e100).all():
        return vector
    basis = problem.jacobian(vector)[:, linear]
    norms = np.linalg.norm(basis, axis=0)
    norms[norms == 0] = 1.0
    solution = np.linalg.lstsq(basis / norms, -offset, rcond=1e-12)[0] / norms
    low, high = (limit[linear] for limit in problem.limits)
    if ((solution < low) | (solution > high)).any():
        bounded = lsq_linear(basis / norms, -offset, bounds=(low * norms, high * norms), method="bvls")
        solution = np.clip(bounded.x / norms, low, high)
    vector[linear] = solution
    return vector


def _improved(problem: FitProblem, vector: np.ndarray, linear: np.ndarray) -> np.ndarray:
    size = np.where(vector == 0, 1.0, np.abs(vector))[~linear]

    def complete(scaled: np.ndarray) -> np.ndarray:
        full = vector.copy()
        full[~linear] = scaled * size
        return _with_linear_solved(problem, full, linear)

    def projected_jacobian(scaled: np.ndarray) -> np.ndarray:
        slopes = problem.jacobian(complete(scaled))
        basis = np.linalg.qr(slopes[:, linear])[0]
        return (slopes[:, ~linear] - basis @ (basis.T @ slopes[:, ~linear])) * size

    low, high = (limit[~linear] / size for limit in problem.limits)
    try:
        result = least_squares(
            lambda scaled: problem.residuals(complete(scaled)),
            vector[~linear] / size,
            projected_jacobian,
            bounds=(low, high),
            max_nfev=40,
        )
    except (ValueError, np.linalg.LinAlgError):
        return vector
    return np.clip(complete(result.x), *problem.limits)
