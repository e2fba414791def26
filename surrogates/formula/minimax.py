"""The coefficients that make the largest error least: linear programs within a trust region."""

import numpy as np
from scipy.optimize import linprog

from surrogates.formula.problem import FitProblem

_WORKING_ROWS = 200
_STEPS = 150
_TOLERANCE = 1e-6


def least_worst(problem: FitProblem, vector: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the best vector near the least-squares `vector`, and whether it converged."""
    radius = 1.0
    for _ in range(_STEPS):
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
        if promised < _TOLERANCE:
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
