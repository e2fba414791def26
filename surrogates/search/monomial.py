"""A product of whole powers of inputs, such as `M / (V * depth)` or `depth / 600`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Monomial:
    """`multiplier` and `divisor` hold a reference value, or the factor between mixed units."""

    powers: tuple[tuple[str, int], ...] = ()
    multiplier: float = 1.0
    divisor: float = 1.0
    has_reference: bool = False

    @property
    def is_name(self) -> bool:
        return self.text().isidentifier()

    @property
    def operations(self) -> int:
        """Leave out the factor between units, so that the choice of units does not steer the search."""
        operands = len(self.powers) + int(self.has_reference)
        return max(operands - 1, 0) + sum(abs(power) != 1 for _, power in self.powers)

    def inverse(self) -> "Monomial":
        powers = tuple((name, -power) for name, power in self.powers)
        return Monomial(powers, self.divisor, self.multiplier, self.has_reference)

    def values(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        values = np.full(len(next(iter(columns.values()))), self.multiplier / self.divisor)
        for name, power in self.powers:
            values = values * columns[name] ** power
        return values

    def parts(self) -> tuple[list[str], list[str]]:
        """Return the texts above the fraction line, and those below it."""
        above = [raised(name, power) for name, power in self.powers if power > 0]
        below = [raised(name, -power) for name, power in self.powers if power < 0]
        if self.multiplier != 1:
            above.insert(0, f"{self.multiplier:.15g}")
        if self.divisor != 1:
            below.insert(0, f"{self.divisor:.15g}")
        return above, below

    def text(self) -> str:
        return fraction(*self.parts())


def with_factor(powers: tuple[tuple[str, int], ...], factor: float) -> Monomial:
    """Return the product times a factor between units, written as `1000 * x` or as `x / 1000`."""
    if factor >= 1:
        return Monomial(powers, multiplier=float(f"{factor:.14g}"))
    return Monomial(powers, divisor=float(f"{1 / factor:.14g}"))


def multiplied(parts: Sequence[tuple[Monomial, int]]) -> Monomial:
    """Return the product of these monomials, each to its power."""
    powers: Counter[str] = Counter()
    for part, count in parts:
        powers.update({name: power * count for name, power in part.powers})
    factor = math.prod((part.multiplier / part.divisor) ** count for part, count in parts)
    return with_factor(tuple((name, power) for name, power in powers.items() if power), factor)


def raised(base: str, power: float) -> str:
    """Return the text of a positive power. `base` is a name, or is in brackets."""
    if power == 1:
        return base
    return f"{base}**{power:g}"


def fraction(above: list[str], below: list[str]) -> str:
    text = " * ".join(above) or "1"
    if len(below) > 1:
        return f"{text} / ({' * '.join(below)})"
    return " / ".join([text, *below])
