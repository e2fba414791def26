"""The coefficients that make a formula's squared or worst error least, and the values to start from."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares, linprog, lsq_linear

from surrogates.formula.model import linear_names
from surrogates.formula.problem import FitProblem, column_norms
from surrogates.support.messages import SurrogateError

_DRAWS_PER_COEFFICIENT = 150
_DRAWS_IMPROVED = 12
_ROUND_VALUES = (1.0, -1.0, 0.5, -0.5, 0.1, -0.1, 2.0, -2.0, 0.0, 1e-3, 1e-6)

_WORKING_ROWS = 200
_MINIMAX_STEPS = 150
_LEAST_GAIN = 1e-6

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
    norms = column_norms(problem.jacobian(vector))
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


def start_values(problem: FitProblem, given: Mapping[str, float]) -> list[np.ndarray]:
    """Return promising vectors of coefficients, best first; none if the formula is never defined.

    Coefficients that enter linearly are solved for directly. The others are drawn from the sizes that
    exponents, rates and thresholds have in this table, and the best draws are improved with the linear
    ones eliminated (variable projection).
    """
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
    chosen = dict.fromkeys([*order[:_DRAWS_IMPROVED], *order[_DRAWS_IMPROVED::_DRAWS_IMPROVED][:4], 0, 1])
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
    norms = column_norms(basis)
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


def least_worst(problem: FitProblem, vector: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the minimax vector near `vector`, by linear programs in a trust region; and if it converged."""
    radius = 1.0
    for _ in range(_MINIMAX_STEPS):
        worst = _worst(problem, vector)
        if not problem.free or worst < 1e-10:
            return vector, True
        # A unit step along any of these changes the residuals by `worst`, in the mean square.
        steps = problem.directions(vector)[0] * worst * np.sqrt(len(problem.data))
        residuals, slopes = problem.residuals(vector) / worst, problem.jacobian(vector) @ steps / worst
        move = _linear_minimax(problem, vector, steps, residuals, slopes, radius)
        if move is None:
            return vector, False
        aim = residuals + slopes @ move
        promised = 1 - np.abs(aim).max()
        if promised < _LEAST_GAIN:
            return vector, True
        trial = _follow(problem, np.clip(vector + steps @ move, *problem.limits), aim * worst)
        achieved = 1 - _worst(problem, trial) / worst
        if achieved > 0:
            vector = trial
        radius = min(2 * radius, 1.0) if achieved > promised / 2 else np.abs(move).max() / 3
    return vector, False


def _worst(problem: FitProblem, vector: np.ndarray) -> float:
    return float(np.nan_to_num(np.abs(problem.residuals(vector)), nan=np.inf).max())


def _follow(problem: FitProblem, vector: np.ndarray, aim: np.ndarray) -> np.ndarray:
    """Correct a straight step towards the residuals that it aimed at, so that it follows a curved valley."""
    trials = [vector]
    while len(trials) < 4 and _worst(problem, vector) < 1e100:
        directions = problem.directions(vector)[0]
        gradient = problem.jacobian(vector).T @ (aim - problem.residuals(vector))
        vector = np.clip(vector + directions @ (directions.T @ gradient), *problem.limits)
        trials.append(vector)
    return min(trials, key=lambda trial: _worst(problem, trial))


def _linear_minimax(
    problem: FitProblem,
    vector: np.ndarray,
    steps: np.ndarray,
    residuals: np.ndarray,
    slopes: np.ndarray,
    radius: float,
) -> np.ndarray | None:
    """Minimise t with |residuals + slopes @ move| <= t on the worst rows, adding any that is worse."""
    low, high = problem.limits
    reach = np.linalg.norm(steps, axis=1) + 1e-300
    room = np.concatenate([(high - vector) / reach, (vector - low) / reach])
    near = room < 1e6
    towards_bounds = np.vstack([steps / reach[:, None], -steps / reach[:, None]])[near]
    rows, errors = np.zeros(0, dtype=int), np.abs(residuals)
    while True:
        rows = np.union1d(rows, np.argsort(errors)[-_WORKING_ROWS:])
        by_t = np.repeat([-1.0, 0.0], [2 * len(rows), len(towards_bounds)])
        result = linprog(
            np.eye(steps.shape[1] + 1)[-1],
            np.column_stack([np.vstack([slopes[rows], -slopes[rows], towards_bounds]), by_t]),
            np.concatenate([-residuals[rows], residuals[rows], room[near]]),
            bounds=[*[(-radius, radius)] * steps.shape[1], (0, None)],
        )
        if not result.success:
            return None
        errors = np.abs(residuals + slopes @ result.x[:-1])
        if errors.max() <= errors[rows].max():
            return result.x[:-1]
