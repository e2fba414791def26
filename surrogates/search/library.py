"""The values of all terms on a set of rows, and the accuracy that each must gain to be worth its length."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surrogates.search.domain import Columns, Domain, starts_near_zero
from surrogates.search.terms import Factor, Monomial, Term, is_logarithm, oddities, operations, simplest_terms
from surrogates.support.expression import Expression

# An input sampled from 0 has a least value just above it. A term that is infinite at 0 must then gain much.
_POLE_PRICE = 0.25
# Between rows a term may be this much larger than at any of them; more means a pole.
_LARGEST_SPIKE = 3.0


@dataclass(frozen=True)
class Sweep:
    """One pass of the beam search: its width, and how many of the best families take part."""

    width: int
    families: int | None = None


@dataclass(frozen=True)
class SearchSettings:
    """How much accuracy a search gives up for a short formula, and how hard it looks.

    Prices are gains in log(error): an operation or an oddity must lower the error by about this share.
    """

    operation_price: float
    oddity_price: float
    # A formula may have this many operations for each coefficient that is allowed, and one more.
    operations_per_coefficient: int
    # All simple values together may make the error this many times as large.
    snapping_growth: float
    # If the range is filled: with how many points, the search on them, the quicker search in each fold, and
    # how many formulas are compared by their worst error.
    fill_points: int
    sweeps: tuple[Sweep, ...]
    fold_sweeps: tuple[Sweep, ...]
    finalists: int
    # Whether filled points count as rows in the price that guards against terms that fit by chance.
    counts_fill: bool


# For a dimensionless formula, which is meant to be printed.
SHORT = SearchSettings(
    operation_price=0.012,
    oddity_price=0.03,
    operations_per_coefficient=4,
    snapping_growth=1.04,
    fill_points=512,
    sweeps=(Sweep(2), Sweep(4, families=4), Sweep(12, families=2), Sweep(20, families=2)),
    fold_sweeps=(Sweep(1), Sweep(2, families=2)),
    finalists=40,
    counts_fill=False,
)
# For any other: the least error with the coefficients that the user allows.
ACCURATE = SearchSettings(
    operation_price=0.002,
    oddity_price=0.005,
    operations_per_coefficient=5,
    snapping_growth=1.01,
    fill_points=1024,
    sweeps=(Sweep(2), Sweep(4, families=4), Sweep(12, families=3), Sweep(50, families=1)),
    fold_sweeps=(Sweep(1), Sweep(1, families=1)),
    finalists=150,
    counts_fill=True,
)


@dataclass(frozen=True)
class TermLibrary:
    """Terms in the order of their kinds; the first is the constant.

    Each has a row of `values`, divided by its `scale`. `between` and `probes` hold the same at the points
    of the domain. A term's price is the gain in log(error) that it must bring, and `operations` counts
    what it adds to a sum. Both are less for a lone logarithm that becomes an exponent.
    """

    terms: list[Term]
    values: np.ndarray
    between: np.ndarray
    probes: np.ndarray
    scales: np.ndarray
    kinds: np.ndarray
    prices: np.ndarray
    operations: np.ndarray
    settings: SearchSettings

    @cached_property
    def logarithms(self) -> np.ndarray:
        return np.array([is_logarithm(term) for term in self.terms])

    @cached_property
    def exponent_prices(self) -> np.ndarray:
        """The prices outside the bracket of a product, where a logarithm is not seen as one."""
        saving = self.settings.operation_price + 2 * self.settings.oddity_price
        return self.prices - saving * self.logarithms

    @cached_property
    def squares(self) -> np.ndarray:
        return self.values**2

    @cached_property
    def kind_limits(self) -> np.ndarray:
        """The index at which each kind starts, and last the number of terms."""
        return np.append(np.unique(self.kinds, return_index=True)[1], len(self.kinds))


class TermCatalogue:
    """The terms that suit a domain. Terms of one kind read the same inputs, with the same changes of sign."""

    def __init__(self, variables: Sequence[Monomial], domain: Domain, settings: SearchSettings) -> None:
        self.settings = settings
        self.terms = simplest_terms(variables, domain.between)
        self._factors = list(dict.fromkeys(factor for term in self.terms for factor in term))
        self._bases = {factor.base: Expression(factor.base.text) for factor in self._factors}
        # Row 0 of the factors' values is 1, and pads a term of fewer than three factors.
        rows = {factor: row for row, factor in enumerate(self._factors, start=1)}
        self._rows = np.array([[*map(rows.get, term), 0, 0, 0][:3] for term in self.terms])
        self._between, self._probes = self._values(domain.between), self._values(domain.probes)
        self._kinds = self._kinds_at(domain.between)
        self._operations = np.array([operations(term) for term in self.terms])
        self._prices = settings.operation_price * self._operations
        self._prices += settings.oddity_price * np.array([oddities(term) for term in self.terms])
        self._prices += _POLE_PRICE * self._has_pole(variables, domain.between)

    def library(self, columns: Columns, independent_rows: int) -> TermLibrary:
        """Return the terms that differ from each other on these rows."""
        values = self._values(columns)
        scales = np.abs(values).max(axis=1)
        is_smooth = np.abs(self._between).max(axis=1) < _LARGEST_SPIKE * scales
        sound = np.flatnonzero(is_smooth & (scales > 1e-100) & (scales < 1e100))
        # Terms that are proportional on these rows share a fingerprint; the simplest of them stands for all.
        fingerprints = np.abs(values @ np.random.default_rng(0).normal(size=values.shape[1]) / scales)
        kept = sound[np.sort(np.unique(fingerprints[sound].round(9), return_index=True)[1])]
        # The best of r useless terms gains about log(r) / rows by chance (the risk inflation criterion), so
        # a plain term, which ranks early, costs less than an intricate one.
        prices = self._prices[kept] + np.log(2 + 2 * np.arange(len(kept))) / independent_rows
        order = np.argsort(self._kinds[kept], kind="stable")
        kept = kept[order]
        return TermLibrary(
            terms=[self.terms[index] for index in kept],
            values=values[kept] / scales[kept, None],
            between=self._between[kept] / scales[kept, None],
            probes=self._probes[kept] / scales[kept, None],
            scales=scales[kept],
            kinds=self._kinds[kept],
            prices=prices[order],
            operations=self._operations[kept],
            settings=self.settings,
        )

    def _factor_values(self, columns: Mapping[str, np.ndarray]) -> list[np.ndarray]:
        bases = {base: expression.evaluate(columns) for base, expression in self._bases.items()}
        return [
            np.log(bases[factor.base]) if factor.power is None else bases[factor.base] ** factor.power
            for factor in self._factors
        ]

    def _values(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        factors = self._factor_values(columns)
        table = np.array([np.ones(len(factors[0])), *factors])
        return table[self._rows[:, 0]] * table[self._rows[:, 1]] * table[self._rows[:, 2]]

    def _kinds_at(self, points: Columns) -> np.ndarray:
        traits = {
            factor: (self._bases[factor.base].names, x.min() < 0 < x.max())
            for factor, x in zip(self._factors, self._factor_values(points), strict=True)
        }
        numbers: dict[frozenset[object], int] = {}
        keys = [frozenset(traits[factor] for factor in term) for term in self.terms]
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    def _has_pole(self, variables: Sequence[Monomial], points: Columns) -> np.ndarray:
        names = {name for variable in variables for name, _ in variable.powers}
        near_zero = {name for name in names if starts_near_zero(points[name])}

        def is_pole(factor: Factor) -> bool:
            if factor.base.text.startswith(("1 + ", "1 - ")):
                return False
            reads_zero = bool(near_zero & self._bases[factor.base].names)
            return reads_zero and (factor.power is None or factor.divides)

        poles = np.array([False, *map(is_pole, self._factors)])
        return poles[self._rows].any(axis=1)
