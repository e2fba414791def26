"""A fitted formula: one expression, from which every prediction and every printed form is made."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from surrogates.expression import Expression
from surrogates.formula.derivatives import jacobian
from surrogates.records import Record


class Formula(Record):
    """`spread` is a matrix S, one row per name in `free`, such that S S' is their covariance.

    `scatter` is the standard deviation of a row about the formula, as a share of it if `relative`.
    `factor` is the safe-side factor or that of a level, which `formula` already contains.
    """

    kind: Literal["formula"] = "formula"
    formula: str
    coefficients: dict[str, float]
    standard_errors: dict[str, float | None]
    free: list[str]
    spread: list[list[float]]
    scatter: Annotated[float, Field(ge=0)]
    relative: bool
    degrees_of_freedom: Annotated[int, Field(ge=1)]
    factor: Annotated[float, Field(gt=0)] = 1.0
    printed_digits: Annotated[int, Field(ge=1, le=17)] = 17

    @cached_property
    def expression(self) -> Expression:
        return Expression(self.formula)

    @property
    def inputs(self) -> list[str]:
        return sorted(self.expression.names - set(self.coefficients))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not set(self.free) <= set(self.coefficients) <= self.expression.names:
            raise ValueError("the coefficients are not those of the formula")
        if len(self.spread) != len(self.free) or len({len(row) for row in self.spread}) > 1:
            raise ValueError("the covariance does not match the coefficients")
        return self

    def printed(self, name: str) -> str:
        """Return a coefficient as it is shown to a reader."""
        return f"{self.coefficients[name]:.{self.printed_digits}g}"

    def predict(self, columns: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        return np.broadcast_to(self.expression.evaluate({**columns, **self.coefficients}), rows).copy()

    def std(self, columns: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        """Return the standard deviation of a new row: the scatter and the coefficients' uncertainty."""
        variance = np.full(rows, self.scatter**2)
        if self.relative:
            variance *= (self.predict(columns, rows) / self.factor) ** 2
        if self.free:
            slopes = jacobian(self.expression, {**columns, **self.coefficients}, self.free, rows)
            variance += ((slopes / self.factor @ np.array(self.spread)) ** 2).sum(axis=1)
        return np.sqrt(variance)

    def interval(
        self, columns: Mapping[str, np.ndarray], rows: int, level: float
    ) -> tuple[np.ndarray, np.ndarray]:
        from scipy.special import stdtrit

        centre = self.predict(columns, rows) / self.factor
        half = stdtrit(self.degrees_of_freedom, (1 + level) / 2) * self.std(columns, rows)
        return centre - half, centre + half
