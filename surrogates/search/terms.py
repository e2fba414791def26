"""The terms from which a formula is built: products of simple functions of up to three inputs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import nsmallest
from itertools import combinations, permutations, product

import numpy as np

from surrogates.expression import Expression

MAX_TERMS = 4000
MAX_INPUTS = 12
# Between rows a term may be this much larger than at any of them; more means a pole.
_LARGEST_SPIKE = 3.0
# An input sampled from 0 has a least value just above it. A term that is infinite at 0 must then gain much.
_POLE_PRICE = 0.25
# Exponent: the complexity of that power of an input.
_POWERS = {1.0: 1.0, -1.0: 1.5, 2.0: 2.0, 0.5: 2.5, -0.5: 3.0, -2.0: 3.0, 3.0: 3.5}


@dataclass(frozen=True)
class Factor:
    """`base` raised to `power`; or log(base) if `power` is None."""

    base: str
    power: float | None
    complexity: float

    def text(self) -> str:
        """Return the factor as it is multiplied, or as it is divided by if the power is negative."""
        if self.power is None:
            return f"log({self.base})"
        size = abs(self.power)
        return {1.0: self.base, 0.5: f"sqrt({self.base})"}.get(size, f"{self.base}**{size:g}")

    @property
    def divides(self) -> bool:
        return self.power is not None and self.power < 0


Term = tuple[Factor, ...]


def times(coefficient: str, term: Term) -> str:
    """Return the text of a coefficient times a term."""
    if len(term) == 2 and {factor.power for factor in term} in ({2.0, -2.0}, {3.0, -3.0}, {0.5, -0.5}):
        above, below = sorted(term, key=lambda factor: factor.divides)
        ratio = f"{above.base} / {below.base}"
        term = (Factor(ratio if above.power == 0.5 else f"({ratio})", above.power, 0.0),)
    text = " * ".join([coefficient, *(factor.text() for factor in term if not factor.divides)])
    divisors = [factor.text() for factor in term if factor.divides]
    if len(divisors) > 1:
        return f"{text} / ({' * '.join(divisors)})"
    return " / ".join([text, *divisors])


@dataclass(frozen=True)
class Library:
    """Terms, simplest first; the first is the constant. Each has a row of `values`, divided by its `scale`.

    `between` holds the same at points between the table's rows, where a formula must also behave.
    Terms of one kind read the same inputs, and agree in which of them change their sign.
    A term's price is the gain in log(error) that it must bring.
    """

    terms: list[Term]
    values: np.ndarray
    between: np.ndarray
    scales: np.ndarray
    kinds: np.ndarray
    prices: np.ndarray

    @cached_property
    def squares(self) -> np.ndarray:
        return self.values**2


def build(columns: Mapping[str, np.ndarray], between: Mapping[str, np.ndarray], evidence: int) -> Library:
    """Return the simplest terms that are defined throughout and differ from each other on these rows.

    `evidence` is the number of independent rows behind them.
    """
    rows = len(next(iter(columns.values())))
    points = {name: np.concatenate([x, between[name]]) for name, x in columns.items()}
    families = [_factors(name, x) for name, x in points.items()]
    singles = [(factor,) for factor in _ratio_factors(points)]
    terms: list[Term] = [(), *nsmallest(MAX_TERMS, [*_products(families), *singles], key=_complexity)]
    known = {
        factor: Expression(times("1", (factor,))).evaluate(points)
        for factor in {factor for term in terms for factor in term}
    }
    table = np.ones((len(terms), len(next(iter(points.values())))))
    for row, term in zip(table, terms, strict=True):
        for factor in term:
            row *= known[factor]
    scales = np.abs(table[:, :rows]).max(axis=1)
    table /= scales[:, None]
    sound = np.flatnonzero(
        (np.abs(table).max(axis=1) < _LARGEST_SPIKE) & (scales > 1e-100) & (scales < 1e100)
    )
    # Terms that are proportional on these rows share a fingerprint; the simplest of them stands for all.
    fingerprints = np.abs(table[sound, :rows] @ np.random.default_rng(0).normal(size=rows)).round(9)
    kept = sound[np.sort(np.unique(fingerprints, return_index=True)[1])]
    terms = [terms[index] for index in kept]
    kinds, prices = _kinds(terms, known), _prices(terms, points, evidence)
    return Library(terms, table[kept, :rows], table[kept, rows:], scales[kept], kinds, prices)


def _kinds(terms: Sequence[Term], factor_values: Mapping[Factor, np.ndarray]) -> np.ndarray:
    traits = {
        factor: (Expression(factor.base).names, x.min() < 0 < x.max()) for factor, x in factor_values.items()
    }
    numbers: dict[frozenset[object], int] = {}
    return np.array([numbers.setdefault(frozenset(map(traits.get, term)), len(numbers)) for term in terms])


def _prices(terms: Sequence[Term], points: Mapping[str, np.ndarray], evidence: int) -> np.ndarray:
    # The best of r useless terms gains about log(r) / rows by chance (the risk inflation criterion), so a
    # plain term, which ranks early, costs less than an intricate one.
    prices = np.log(2 + 2 * np.arange(len(terms))) / evidence
    near_zero = {name for name, x in points.items() if 0 < x.min() < (np.quantile(x, 0.2) - x.min()) / 3}
    for index, term in enumerate(terms):
        if any(_has_pole(factor, near_zero) for factor in term):
            prices[index] += _POLE_PRICE
    return prices


def _has_pole(factor: Factor, near_zero: set[str]) -> bool:
    return (factor.power is None or factor.divides) and not near_zero.isdisjoint(factor.base.split(" / "))


def _factors(name: str, x: np.ndarray) -> list[Factor]:
    factors = [
        Factor(name, power, complexity)
        for power, complexity in _POWERS.items()
        if x.min() > 0 or (power > 0 and (x.min() == 0 or power != 0.5))
    ]
    if x.min() > 0:
        factors.append(Factor(name, None, 2.0))
    elif x.min() < 0 < x.max():
        factors.append(Factor(f"abs({name})", 1.0, 2.5))
    if -1 < x.min() < x.max() / 10:
        factors.append(Factor(f"1 + {name}", None, 3.5))
    if x.min() > -1 and x.max() < 1:
        factors.append(Factor(f"1 - {name}", None, 3.5))
    return factors


def _ratio_factors(points: Mapping[str, np.ndarray]) -> Iterator[Factor]:
    """Yield the logarithms of ratios, and of what a part leaves of a whole, which become powers."""
    positive = [name for name, x in points.items() if x.min() > 0]
    for a, b in permutations(positive, 2):
        share = points[a] / points[b]
        if (share.mean(), a) < ((1 / share).mean(), b):
            yield Factor(f"{a} / {b}", None, 3.5)
        if 0.1 < share.max() < 1:
            yield Factor(f"1 - {a} / {b}", None, 4.5)


def _products(families: Sequence[list[Factor]]) -> Iterator[Term]:
    for count in (1, 2, 3):
        for chosen in combinations(families, count):
            yield from product(*chosen)


def _complexity(term: Term) -> float:
    powers = [factor.power for factor in term if factor.power is not None]
    # Where the exponents cancel, inputs of one unit give a pure number, which engineers prefer.
    is_ratio = len(powers) == len(term) > 1 and sum(powers) == 0
    is_lone = len(term) == 1
    return sum(factor.complexity for factor in term) * (0.5 if is_lone else 0.75 if is_ratio else 1.0)
