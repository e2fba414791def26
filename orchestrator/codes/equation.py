"""An equation written once, so that what is evaluated and what is printed cannot differ."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from orchestrator.base.errors import InvalidCase
from surrogates.support.expression import Expression


@dataclass(frozen=True)
class Equation:
    """`symbol = text`, in mm, N, MPa and degrees. Call it with its variables by name."""

    symbol: str
    text: str
    unit: str
    meaning: str
    source: str
    own: bool = False  # whether it belongs to a user's rule, whose numbers may be of any size

    @cached_property
    def expression(self) -> Expression:
        return Expression(self.text)

    def __call__(self, **values: float) -> float:
        value = float(self.expression.evaluate(values))
        if not math.isfinite(value):
            raise InvalidCase(f"{self.symbol} = {self.text} has no finite value")
        return value


class Step(NamedTuple):
    """One evaluation of an equation. `case` tells apart several evaluations of the same one."""

    equation: Equation
    symbol: str
    inputs: Mapping[str, float]
    value: float
    case: str


@dataclass
class Working:
    """A calculation by hand: named values, and the steps that led to them."""

    values: dict[str, float]
    steps: list[Step] = field(default_factory=list)

    def __getitem__(self, name: str) -> float:
        return self.values[name]

    def given(self, **values: float) -> "Working":
        """Return a new calculation that knows these values too, and has no steps yet."""
        return Working(self.values | values)

    def find(self, equation: Equation, symbol: str = "", case: str = "", **values: float) -> float:
        """Evaluate and record one step. `values` hold for this step alone; `symbol` renames its result."""
        known = self.values | values
        inputs = {name: known[name] for name in sorted(equation.expression.names)}
        step = Step(equation, symbol or equation.symbol, inputs, equation(**inputs), case)
        self.steps.append(step)
        self.values[step.symbol] = step.value
        return step.value


def graz(place: str) -> str:
    """Cite the master's thesis on internally reinforced openings, Graz, with the tests of 2016."""
    return f"Graz thesis, {place}"
