"""A fitted Gaussian process, held as plain numbers so that it can be stored and exported."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from surrogates.records import Record
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError

Kernel = Literal["matern_3_2", "matern_5_2", "squared_exponential"]

# The correlation of two points that are r length scales apart. Predictions and exports both use this text.
CORRELATIONS: dict[Kernel, Expression] = {
    "matern_3_2": Expression("(1 + sqrt(3) * r) * exp(-sqrt(3) * r)"),
    "matern_5_2": Expression("(1 + sqrt(5) * r + 5 / 3 * r * r) * exp(-sqrt(5) * r)"),
    "squared_exponential": Expression("exp(-r * r / 2)"),
}


def correlation(kernel: Kernel, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    from scipy.spatial.distance import cdist

    return CORRELATIONS[kernel].evaluate({"r": cdist(a, b)})


def blocks(rows: int, size: int = 500) -> Iterator[slice]:
    """Cut a long table up, so that its correlations with the stored points stay small in memory."""
    return (slice(start, start + size) for start in range(0, rows, size))


class Axis(Record):
    """An input's coordinate is (x - centre) / length_scale, with log(x) for x if `log`."""

    name: str
    log: bool
    centre: float
    length_scale: PositiveFloat


class GaussianProcess(Record):
    """The response is offset + sum(weights * correlation with points), and is log(target) if `log_target`.

    `amplitude` is the prior standard deviation of the response, and `noise` the variance of a row's own
    scatter as a share of amplitude**2. No standard deviation of the response is less than `floor`.
    Predictions are multiplied by `factor`, for the safe side or for a level.
    """

    kind: Literal["gp"] = "gp"
    kernel: Kernel
    axes: list[Axis]
    log_target: bool
    offset: float
    amplitude: PositiveFloat
    noise: PositiveFloat
    floor: NonNegativeFloat = 0.0
    factor: PositiveFloat = 1.0
    points: list[list[float]]
    weights: list[float]

    @property
    def inputs(self) -> list[str]:
        return [axis.name for axis in self.axes]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.points) != len(self.weights) or {len(point) for point in self.points} != {len(self.axes)}:
            raise ValueError("the points do not match the weights and inputs")
        return self

    def predict(self, columns: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        return self.factor * self._to_target(self.response(columns))

    def std(self, columns: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        std = self.response_std(columns)
        return std * np.exp(self.response(columns)) if self.log_target else std

    def interval(
        self, columns: Mapping[str, np.ndarray], rows: int, level: float
    ) -> tuple[np.ndarray, np.ndarray]:
        from scipy.special import ndtri

        centre, half = self.response(columns), ndtri((1 + level) / 2) * self.response_std(columns)
        return self._to_target(centre - half), self._to_target(centre + half)

    def coordinates(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        return coordinates(self.axes, columns)

    def response(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        at, points, weights = self.coordinates(columns), np.array(self.points), np.array(self.weights)
        response = np.empty(len(at))
        for block in blocks(len(at)):
            response[block] = self.offset + correlation(self.kernel, at[block], points) @ weights
        return response

    def response_std(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        at = self.coordinates(columns)
        unexplained = np.empty(len(at))
        for block in blocks(len(at)):
            unexplained[block] = 1 - (self.explained(at[block]) ** 2).sum(axis=0)
        return np.hypot(self.amplitude * np.sqrt(np.maximum(unexplained, 0) + self.noise), self.floor)

    def explained(self, at: np.ndarray) -> np.ndarray:
        """Return V such that V'V is the part of the correlation among `at` that the points account for."""
        from scipy.linalg import solve_triangular

        cross = correlation(self.kernel, np.array(self.points), at)
        return solve_triangular(self._cholesky, cross, lower=True, check_finite=False)

    @cached_property
    def _cholesky(self) -> np.ndarray:
        points = np.array(self.points)
        among = correlation(self.kernel, points, points)
        try:
            return np.linalg.cholesky(among + self.noise * np.eye(len(points)))
        except np.linalg.LinAlgError:
            raise SurrogateError("The Gaussian process is numerically singular. Fit it again.") from None

    def _to_target(self, response: np.ndarray) -> np.ndarray:
        return np.exp(response) if self.log_target else response


def coordinates(axes: Sequence[Axis], columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return one row per point, in length scales; NaN where an input has no logarithm."""
    with np.errstate(all="ignore"):
        x = np.column_stack([np.log(columns[a.name]) if a.log else columns[a.name] for a in axes])
        at = (x - [a.centre for a in axes]) / [a.length_scale for a in axes]
    return np.where(np.isfinite(at), at, np.nan)
