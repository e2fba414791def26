"""A formula, its data and the measure of its error, as residuals and their derivatives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from surrogates.data import Data
from surrogates.formula.model import jacobian
from surrogates.spec import Loss
from surrogates.support.expression import Expression

# A direction in which the scaled residuals change less than this is not determined by the data.
RANK_TOLERANCE = 1e-9


@dataclass(frozen=True)
class FitProblem:
    """A vector of coefficients always holds the `free` ones, in order."""

    expression: Expression
    coefficients: tuple[str, ...]
    data: Data
    loss: Loss
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def free(self) -> list[str]:
        return [name for name in self.coefficients if name not in self.fixed]

    @cached_property
    def limits(self) -> tuple[np.ndarray, np.ndarray]:
        pairs = np.array([self.bounds.get(name, (-np.inf, np.inf)) for name in self.free]).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    @property
    def relative(self) -> bool:
        return self.loss in ("relative", "worst")

    @property
    def worst_case(self) -> bool:
        return self.loss in ("worst", "worst_absolute")

    @cached_property
    def scale(self) -> np.ndarray:
        """What each row's error is divided by, which makes residuals independent of the target's unit."""
        y = self.data.y
        return np.abs(y) if self.relative else np.full(len(y), np.abs(y).max() or 1.0)

    def on(self, data: Data) -> "FitProblem":
        return replace(self, data=data)

    def vector(self, values: Mapping[str, float]) -> np.ndarray:
        return np.array([values[name] for name in self.free], dtype=float)

    def named(self, vector: np.ndarray) -> dict[str, float]:
        values = {**self.fixed, **dict(zip(self.free, map(float, vector), strict=True))}
        return {name: values[name] for name in self.coefficients}

    def residuals(self, vector: np.ndarray) -> np.ndarray:
        predicted = self.expression.evaluate({**self.data.columns, **self.named(vector)})
        return (predicted - self.data.y) / self.scale

    def cost(self, vector: np.ndarray) -> float:
        """Return the mean squared residual, or infinity where the formula is undefined for some row."""
        cost = float(np.mean(self.residuals(vector) ** 2))
        return cost if cost < 1e200 else np.inf

    def jacobian(self, vector: np.ndarray) -> np.ndarray:
        values = {**self.data.columns, **self.named(vector)}
        slopes = jacobian(self.expression, values, self.free, len(self.data)) / self.scale[:, None]
        return np.where(np.abs(slopes) < 1e150, slopes, 0.0)

    def directions(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return W with W W' = (J' J)^+, and for each coefficient whether the data leave it open."""
        slopes = self.jacobian(vector)
        norms = column_norms(slopes)
        _, singular, right = np.linalg.svd(slopes / norms, full_matrices=False)
        sound = singular > RANK_TOLERANCE
        undetermined = 1 - (right[sound] ** 2).sum(axis=0) > 1e-6
        return right[sound].T / singular[sound] / norms[:, None], undetermined


def column_norms(matrix: np.ndarray) -> np.ndarray:
    """Return the length of each column, to divide by: 1 for a column of zeros."""
    norms = np.linalg.norm(matrix, axis=0)
    return np.where(norms == 0, 1.0, norms)
