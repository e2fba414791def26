"""Tells from the pattern of the residuals that a fit may have ended in a local minimum.

At the best solution of a suitable formula, the residuals are scatter: a row's error says nothing about that
of its neighbour. In a local minimum the curve misses a whole peak or wave, and neighbours err alike.
"""

from collections.abc import Mapping

import numpy as np
from scipy.spatial import KDTree

from surrogates.formula.derivatives import linear_names
from surrogates.formula.problem import FitProblem

# Neighbours must err alike by this many standard deviations more than chance would give.
_SIGNIFICANT = 3.0
# The errors that they share must be this share of the target's variance. Exact data leave smooth errors
# under any approximate formula, but small ones.
_LARGE = 0.01


def local_minimum_warnings(problem: FitProblem, values: Mapping[str, float]) -> list[str]:
    """Warn if the residuals have a large pattern. A linear fit has only one minimum."""
    data = problem.data
    if set(problem.free) <= set(linear_names(problem.expression, problem.free)) or data.distinct() < 4:
        return []
    residuals = problem.residuals(problem.vector(values))
    if np.mean((residuals * problem.scale) ** 2) <= _LARGE * data.y.var() or not np.ptp(data.y):
        return []
    labels = data.point_labels()
    point_residuals = np.bincount(labels, residuals) / np.bincount(labels)
    first, second = _neighbours(np.unique(data.x, axis=0)).T
    shared = np.mean(point_residuals[first] * point_residuals[second])
    significance = shared / np.mean(point_residuals**2) * np.sqrt(len(first))
    share = shared / np.mean(residuals**2) * np.mean((residuals * problem.scale) ** 2) / data.y.var()
    if significance > _SIGNIFICANT and share > _LARGE:
        return [
            "Possible local minimum: neighbouring rows are missed in the same direction, so the errors are a "
            "pattern and not scatter. Try other 'start' values. If they give the same fit, the formula lacks "
            "a term."
        ]
    return []


def _neighbours(points: np.ndarray) -> np.ndarray:
    """Return the pairs in which a point is one of the other's two nearest, by the ranks of their inputs."""
    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in points.T])
    places = ranks / np.maximum(ranks.max(axis=0), 1)
    nearest = KDTree(places).query(places, k=3)[1]
    pairs = np.concatenate([nearest[:, [0, 1]], nearest[:, [0, 2]]])
    return np.unique(np.sort(pairs, axis=1), axis=0)
