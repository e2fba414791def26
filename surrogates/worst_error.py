"""Searches a range for the cases that a fit misses most, on both sides.

A case is a point of the unit cube. The corners are tried first. A Gaussian process of the errors that are
known then chooses each further round. The same errors always give the same cases.
"""

import itertools
import math
import warnings
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

_CASES_PER_ROUND = 8
_MOST_ROUNDS = 12
_MOST_CORNERS = 512
_MOST_GRID_POINTS = 1500
_MOST_KNOWN = 240  # errors that the Gaussian process learns from
_SHORTLIST = 200  # candidates per side, of which a round is chosen
_WORTH_FINDING = 0.03  # of the worst error so far


class Region(Protocol):
    """Where to search."""

    @property
    def continuous(self) -> int:
        """How many of the axes are continuous. They come first. The others are choices, as of a material."""

    def steps(self, count: int) -> list[np.ndarray]:
        """Return the values of each axis: `count` steps from 0 to 1, or all of its choices."""

    def allowed(self, points: np.ndarray) -> np.ndarray:
        """Return for each point whether it is a case for which the fit claims to hold."""

    def features(self, points: np.ndarray) -> np.ndarray:
        """Return each point's inputs, scaled to about 0 to 1; and last the fit's value, scaled as errors."""


class ExpectedErrors(NamedTuple):
    """The errors that are expected at points all over the region, most of which were not computed."""

    points: np.ndarray
    errors: np.ndarray


class _ErrorModel:
    """A Gaussian process of the errors, or `of_results`: of the results, from which the errors then follow.

    The first suits a fit that shares the kinks of the results. The second sees kinks that only the fit has.
    """

    def __init__(self, features: np.ndarray, errors: np.ndarray, of_results: bool) -> None:
        self._share_of_fit = 1.0 if of_results else 0.0
        rows = np.flatnonzero(np.isfinite(errors))
        if len(rows) > _MOST_KNOWN:  # Keep the largest errors, and an even sample of the others.
            half = _MOST_KNOWN // 2
            rows = rows[np.argsort(-np.abs(errors[rows]), kind="stable")]
            rows = np.concatenate([rows[:half], rows[half :: math.ceil(len(rows) / half)]])
        inputs, fitted = features[rows, :-1], features[rows, -1]
        smooth = Matern(np.ones(inputs.shape[1]), (0.1, 30), nu=1.5)
        kernel = ConstantKernel(1.0, (0.1, 1000)) * smooth + WhiteKernel(1e-5, "fixed")
        self._process = GaussianProcessRegressor(kernel, normalize_y=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # An input without effect ends at its bound.
            self._process.fit(inputs, errors[rows] - self._share_of_fit * fitted)

    def expected(self, features: np.ndarray) -> np.ndarray:
        return self._process.predict(features[:, :-1]) + self._share_of_fit * features[:, -1]

    def deviation(self, features: np.ndarray) -> np.ndarray:
        return self._process.predict(features[:, :-1], return_std=True)[1]

    def covariance(self, features: np.ndarray) -> np.ndarray:
        return self._process.predict(features[:, :-1], return_cov=True)[1]


def search_worst(
    region: Region,
    features: np.ndarray,
    errors: np.ndarray,
    measure: Callable[[np.ndarray], np.ndarray],
    budget: int,
) -> ExpectedErrors:
    """Have at most `budget` points measured, none of which is among the cases with these `features`.

    `errors` are the signed errors of those cases. `measure` returns those of points, or NaN for no result.
    """
    grid = _grid(region, 5, _MOST_GRID_POINTS)
    grid = grid[region.allowed(grid)]
    if not len(grid):
        return ExpectedErrors(grid, np.empty(0))
    corners = _grid(region, 2, _MOST_CORNERS)
    nearest = [np.abs(grid - corner).sum(axis=1).argmin() for corner in corners]
    corners = _slide(region, grid[nearest], corners)
    points = np.vstack([corners, grid])
    per_round = max(_CASES_PER_ROUND, math.ceil(budget / _MOST_ROUNDS))
    turns = itertools.cycle([True, False])
    model = _ErrorModel(features, errors, of_results=True)
    chosen = _choose(model, region, corners, features, errors, math.ceil(budget / 3))
    while True:
        if len(chosen):
            features = np.vstack([features, region.features(chosen)])
            errors = np.concatenate([errors, measure(chosen)])
            budget -= len(chosen)
        model = _ErrorModel(features, errors, of_results=next(turns))
        expected = model.expected(region.features(points))
        points = np.vstack([points, _lines(region, points[[expected.argmax(), expected.argmin()]])])
        chosen = _choose(model, region, points, features, errors, min(budget, per_round))
        if not len(chosen):
            return ExpectedErrors(points, model.expected(region.features(points)))


def _grid(region: Region, count: int, most: int) -> np.ndarray:
    """Return a full grid, or `most` of its points. Points on a coarse grid often share their solves."""
    steps = region.steps(count)
    if math.prod(map(len, steps)) <= most:
        return np.array(list(itertools.product(*steps)))
    generator = np.random.default_rng(0)
    return np.column_stack([generator.choice(values, most) for values in steps])


def _lines(region: Region, centres: np.ndarray) -> np.ndarray:
    """Return points that differ from a centre along one axis, up to the edge of what is allowed."""
    starts, aims = [], []
    for centre in centres:
        for axis, values in enumerate(region.steps(9)):
            for value in values[:: math.ceil(len(values) / 100)]:
                aim = centre.copy()
                aim[axis] = value
                starts.append(centre)
                aims.append(aim)
    return _slide(region, np.array(starts), np.array(aims))


def _slide(region: Region, starts: np.ndarray, aims: np.ndarray) -> np.ndarray:
    """Move allowed points towards their aims, one axis after the other, as far as they stay allowed."""
    points = np.where(region.allowed(aims)[:, None], aims, starts)
    for axis in range(region.continuous):
        moving = np.flatnonzero(points[:, axis] != aims[:, axis])
        if not len(moving):
            continue
        trial, beyond = points[moving], aims[moving, axis]
        trial[:, axis] = beyond
        for _ in range(8):  # bisection
            allowed = region.allowed(trial)
            points[moving[allowed]] = trial[allowed]
            beyond = np.where(allowed, beyond, trial[:, axis])
            trial[:, axis] = (points[moving, axis] + beyond) / 2
    return points


def _choose(
    model: _ErrorModel,
    region: Region,
    points: np.ndarray,
    features: np.ndarray,
    errors: np.ndarray,
    count: int,
) -> np.ndarray:
    """Return up to `count` new points that are likely to beat the worst error, for each side in turn."""
    candidates = region.features(points)
    _, first = np.unique(np.vstack([features, candidates])[:, :-1].round(9), axis=0, return_index=True)
    new = np.sort(first[first >= len(features)]) - len(features)
    if len(new) <= count:
        return points[new]
    margin = _WORTH_FINDING * np.nanmax(np.abs(errors))
    worst = {side: np.nanmax(side * errors) for side in (1, -1)}
    mean, std = model.expected(candidates[new]), model.deviation(candidates[new])
    ranked = [np.argsort((worst[side] + margin - side * mean) / std, kind="stable") for side in worst]
    new = new[np.unique([each[: max(_SHORTLIST, count)] for each in ranked])]
    mean, covariance = model.expected(candidates[new]), model.covariance(candidates[new])
    chosen: list[int] = []
    for side in itertools.islice(itertools.cycle(worst), count):
        shortfall = (worst[side] + margin - side * mean) / np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
        shortfall[chosen] = np.inf
        best = int(shortfall.round(6).argmin())
        chosen.append(best)
        # Go on as if it had the expected error, so that the next point is no close neighbour.
        worst[side] = max(worst[side], side * mean[best])
        covariance = covariance - np.outer(covariance[best], covariance[best]) / covariance[best, best]
    return points[new[chosen]]
