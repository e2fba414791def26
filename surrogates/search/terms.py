"""The terms from which a formula is built: products of simple functions of up to three variables.

A variable is an input, or a dimensionless group of inputs.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from itertools import combinations, permutations, product

import numpy as np

MAX_TERMS = 3000
MAX_INPUTS = 12
# Exponent: the complexity of that power of a variable. The rare ones stand only in terms of two variables.
_POWERS = {1.0: 1.0, -1.0: 1.5, 2.0: 2.0, 0.5: 2.5, -0.5: 3.0, -2.0: 3.0, 3.0: 3.5}
_RARE_POWERS = {4.0: 4.5, 1.5: 4.5, -3.0: 4.5, -4.0: 5.0, -1.5: 5.0}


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


@dataclass(frozen=True)
class Base:
    """What is raised to a power: a variable, or a simple function of one, such as `1 - x`.

    `inverse` is the text of 1 / base if that is as short, as it is for a ratio. `group` is the base itself,
    if that is a dimensionless group of several inputs.
    """

    text: str
    operations: int
    inverse: str | None = None
    group: Monomial | None = None

    def bracketed(self) -> str:
        return self.text if self.text.isidentifier() or self.text.startswith("abs(") else f"({self.text})"


@dataclass(frozen=True)
class Factor:
    """`base` raised to `power`; or log(base) if `power` is None."""

    base: Base
    power: float | None
    complexity: float = 0.0

    @property
    def divides(self) -> bool:
        return self.power is not None and self.power < 0

    def upright(self) -> "Factor":
        """Return a negative power of a ratio as a positive power of its inverse."""
        if self.power is not None and self.power < 0 and self.base.inverse:
            return Factor(Base(self.base.inverse, self.base.operations), -self.power)
        return self

    def text(self) -> str:
        """Return the factor as it is multiplied, or as it is divided by if the power is negative."""
        if self.power is None:
            return f"log({self.base.text})"
        if abs(self.power) == 0.5:
            return f"sqrt({self.base.text})"
        return raised(self.base.bracketed(), abs(self.power))


Term = tuple[Factor, ...]


def term_parts(term: Term) -> tuple[list[str], list[str]]:
    """Return the texts above the fraction line, and those below it. A shared power is written once."""
    if merged := _merged(term):
        return [f"({merged.text()})"], []
    factors = [factor.upright() for factor in term]
    if shared := _shared_power(term):
        inner = tuple(Factor(each.base, -1.0 if each.divides else 1.0) for each in factors)
        if all(each.divides for each in inner):
            whole = Factor(Base(" * ".join(each.text() for each in inner), 0), -shared)
        else:
            whole = Factor(Base(fraction(*term_parts(inner)), 0), shared)
        factors = [whole]
    above = [factor.text() for factor in factors if not factor.divides]
    return above, [factor.text() for factor in factors if factor.divides]


def operations(term: Term) -> int:
    """Return the operations that the term adds to a sum, with its coefficient."""
    if merged := _merged(term):
        return 2 + merged.operations
    raisings = 1 if _shared_power(term) else sum(factor.power not in (1, -1) for factor in term)
    return 1 + raisings + sum(1 + factor.base.operations for factor in term)


def is_logarithm(term: Term) -> bool:
    """Tell whether the term is a lone logarithm. In a product, its coefficient becomes an exponent."""
    return len(term) == 1 and term[0].power is None


def oddities(term: Term) -> int:
    """Count what a reader does not expect in a design formula: logarithms and rare powers."""
    return sum(2 if factor.power is None else factor.power in _RARE_POWERS for factor in term)


def _merged(term: Term) -> Monomial | None:
    """Return whole powers of groups that share an input as one group, in which each input stands once."""
    parts = []
    for factor in term:
        if factor.base.group is None or factor.power is None or not factor.power.is_integer():
            return None
        parts.append((factor.base.group, int(factor.power)))
    names = [name for group, _ in parts for name, _ in group.powers]
    return multiplied(parts) if len(set(names)) < len(names) else None


def _shared_power(term: Term) -> float | None:
    sizes = {abs(factor.power or 1) for factor in term}
    return sizes.pop() if len(term) > 1 and len(sizes) == 1 and sizes != {1} else None


def simplest_terms(variables: Sequence[Monomial], points: Mapping[str, np.ndarray]) -> list[Term]:
    """Return the terms that are defined at `points`, simplest first. The first is the constant."""
    factors = [_factors(variable, variable.values(points)) for variable in variables]
    # Groups are ratios already.
    names = [variable.text() for variable in variables if variable.is_name]
    singles = [(factor,) for factor in _ratio_factors({name: points[name] for name in names})]
    return [(), *nsmallest(MAX_TERMS, [*_products(factors), *singles], key=_complexity)]


def _factors(variable: Monomial, x: np.ndarray) -> list[Factor]:
    text, count = variable.text(), variable.operations
    is_ratio = len(variable.powers) > 1
    inverse = None if variable.is_name else variable.inverse().text()
    base = Base(text, count, inverse, variable if is_ratio else None)
    factors = []
    for power, complexity in (_POWERS | _RARE_POWERS).items():
        if x.min() > 0 or (power > 0 and (x.min() == 0 or power.is_integer())):
            # The inverse of a ratio is as plain as the ratio itself.
            factors.append(
                Factor(base, power, _POWERS.get(abs(power), complexity) if is_ratio else complexity)
            )
    if x.min() > 0:
        factors.append(Factor(base, None, 2.0))
    elif x.min() < 0 < x.max():
        factors.append(Factor(Base(f"abs({text})", count + 1), 1.0, 2.5))
    if -1 < x.min() < x.max() / 10:
        factors.append(Factor(Base(f"1 + {text}", count + 1), None, 3.5))
    if x.min() > -1 and np.abs(x).max() > 0.1 and x.max() < 1:
        factors.append(Factor(Base(f"1 - {text}", count + 1), None, 3.5))
    return factors


def _ratio_factors(points: Mapping[str, np.ndarray]) -> Iterator[Factor]:
    """Yield the logarithms of ratios, and of what a part leaves of a whole, which become powers."""
    positive = [name for name, x in points.items() if x.min() > 0]
    for a, b in permutations(positive, 2):
        share = points[a] / points[b]
        if (share.mean(), a) < ((1 / share).mean(), b):
            yield Factor(Base(f"{a} / {b}", 1, f"{b} / {a}"), None, 3.5)
        if 0.1 < share.max() < 1:
            yield Factor(Base(f"1 - {a} / {b}", 2), None, 4.5)


def _products(factors: Sequence[list[Factor]]) -> Iterator[Term]:
    common = [[factor for factor in each if factor.power not in _RARE_POWERS] for each in factors]
    for count, choices in ((1, factors), (2, factors), (3, common)):
        for chosen in combinations(choices, count):
            yield from product(*chosen)


def _complexity(term: Term) -> float:
    total = sum(factor.complexity + factor.base.operations / 4 for factor in term)
    if len(term) == 1:
        return total / 2
    powers = [factor.power for factor in term if factor.power is not None]
    # Where the exponents cancel, inputs of one unit give a pure number, which engineers prefer.
    is_ratio = len(powers) == len(term) and sum(powers) == 0
    return 0.75 * total if is_ratio else total
