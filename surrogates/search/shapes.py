"""The shapes that a searched formula can have, their text, and their coefficients for many shapes at once.

A sum is  y = sum(a * term).  A product is  y = exp(sum(a * term)) * (1 + sum(b * term))**q,  where a
term that is a logarithm turns its coefficient into an exponent. It is fitted as the logarithm of y.
In a dimensionless search, y is the target divided by a scale of the same unit.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from surrogates.formula.forms import coefficient_names
from surrogates.search.domain import Domain
from surrogates.search.library import TermLibrary
from surrogates.search.terms import Factor, Monomial, Term, fraction, is_logarithm, term_parts

# These exponents are written into the form, as in `sqrt(x)` and `x**2`, and are no coefficients.
PLAIN_EXPONENTS = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0)

# An error below this is rounding: such a formula is exact, and a longer one cannot be better.
EXACT = 1e-9
_PLACES = np.array([[False], [True]])
_STEPS = 8
# After two steps, a shape with this many times the best one's squared error is not worth more of them.
_FAR_BEHIND = 2.0
# The bracket must stay clear of zero, and must not be so large throughout that its 1 is idle.
_LEAST_BRACKET, _LARGEST_BRACKET = 1e-3, 1e3
# The order of the bracket's root: the operations that it takes to join the bracket to the product.
_BRACKET_OPERATIONS = {1: 1, 2: 2, 3: 3, 4: 2}
# Each operation beyond a family's `most_operations` must cut the error by about a fifth.
_EXCESS_PRICE = 0.25


@dataclass(frozen=True)
class Part:
    """A coefficient's value with its term. `place` says where it stands in the formula:

    scale * (sum + ...)   or   factor * scale * base**exponent ... * exp(exp + ...) * (1 + bracket + ...)**q
    """

    place: str
    term: Term
    value: float

    @property
    def is_plain(self) -> bool:
        """Whether the value needs no coefficient: a factor of 1 or -1, or a plain exponent."""
        if self.place == "exponent":
            return abs(self.value) in PLAIN_EXPONENTS
        if self.place == "factor":
            return self.value == 1
        return abs(self.value) == 1


@dataclass(frozen=True)
class Draft:
    """The `parts` are in reading order. `bracket_power` is q, or 0 for a sum. `taken` names are columns."""

    scale: Monomial
    bracket_power: float
    parts: tuple[Part, ...]
    taken: Collection[str]

    def named_parts(self) -> dict[str, Part]:
        """Return the parts that have a coefficient, by its name."""
        parts = [part for part in self.parts if not part.is_plain]
        return dict(zip(coefficient_names(len(parts), self.taken), parts, strict=True))

    def values(self) -> dict[str, float]:
        return {name: part.value for name, part in self.named_parts().items()}

    def with_values(self, values: Mapping[str, float]) -> "Draft":
        """Return the draft with these coefficients. Those that become plain lose their names."""
        changed = {part: replace(part, value=values[name]) for name, part in self.named_parts().items()}
        return replace(self, parts=tuple(changed.get(part, part) for part in self.parts))

    def text(self) -> str:
        names = {part: name for name, part in self.named_parts().items()}
        above, below = self.scale.parts()
        if self.bracket_power == 0:
            total = _sum_text(self.parts, names)
            return fraction([*above, f"({total})"], below) if above or below else total
        if self.parts[0] in names:
            above.insert(0, names[self.parts[0]])
        for part in self._at("exponent"):
            base = part.term[0].base
            if part in names:
                above.append(f"{base.bracketed()}**{names[part]}")
            else:
                more_above, more_below = term_parts((Factor(base, part.value),))
                above, below = above + more_above, below + more_below
        if parts := self._at("exp"):
            above.append(f"exp({_sum_text(parts, names)})")
        if parts := self._at("bracket"):
            bracket = f"({_sum_text(parts, names, first='1')})"
            root = round(1 / abs(self.bracket_power))
            side = above if self.bracket_power > 0 else below
            side.append(
                {1: bracket, 2: f"sqrt{bracket}", 3: f"{bracket}**(1/3)", 4: f"{bracket}**0.25"}[root]
            )
        return fraction(above, below)

    def _at(self, place: str) -> list[Part]:
        return [part for part in self.parts if part.place == place]


def _sum_text(parts: Sequence[Part], names: Mapping[Part, str], first: str = "") -> str:
    text = first
    for part in parts:
        above, below = term_parts(part.term)
        if part in names:
            above.insert(0, names[part])
        summand = fraction(above, below)
        if part.value == -1:
            text = f"{text} - {summand}" if text else f"-{summand}"
        else:
            text = f"{text} + {summand}" if text else summand
    return text


@dataclass(frozen=True)
class Family:
    """What is fitted: `response` with these `weights`. `bracket_power` is q, or 0 for a sum."""

    library: TermLibrary
    response: np.ndarray
    weights: np.ndarray
    bracket_power: float
    scale: Monomial
    domain: Domain
    most_operations: int
    sign: float = 1.0

    @cached_property
    def weighted_squares(self) -> np.ndarray:
        return self.library.squares @ self.weights**2

    @cached_property
    def scale_at_probes(self) -> np.ndarray:
        return self.sign * self.scale.values(self.domain.probes)

    @cached_property
    def prices(self) -> np.ndarray:
        """The price of each term, by (place, term). Place 1 is the bracket, which a sum does not have."""
        if self.bracket_power == 0:
            return self.library.prices[None]
        return np.array([self.library.exponent_prices, self.library.prices])


@dataclass(frozen=True)
class FormulaShape:
    """Each slot is twice a term's index, plus one if it stands in the bracket.

    `error` is cross-validated. `merit`, which the search minimises, is its logarithm plus the terms' prices.
    """

    slots: tuple[int, ...]
    coefficients: np.ndarray
    error: float
    merit: float


def linearise(family: Family, slots: np.ndarray, coefficients: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return residuals (shape, row), their slopes (shape, slot, row) and the bracket (shape, row)."""
    values, inside = family.library.values[slots // 2], slots % 2 == 1
    residuals, bracket = _residuals(family, values, inside, coefficients)
    return residuals, _slopes(family, values, inside, bracket), bracket


def fit_shapes(
    family: Family, slots: np.ndarray, start: np.ndarray, groups: np.ndarray | None
) -> list[FormulaShape]:
    """Fit shapes of one length by Gauss-Newton steps, and return those that behave, with their errors."""
    values, inside = family.library.values[slots // 2], slots % 2 == 1
    coefficients = start.copy()
    residuals, bracket = _residuals(family, values, inside, coefficients)
    coefficients[~np.isfinite(residuals).all(axis=1)] = 0.0
    residuals, bracket = _residuals(family, values, inside, coefficients)
    length, moving = np.ones(len(slots)), np.arange(len(slots))
    for number in range(_STEPS):
        terms, mask, old = values[moving], inside[moving], (residuals[moving] ** 2).sum(axis=1)
        slopes = _slopes(family, terms, mask, bracket[moving])
        step = np.linalg.solve(_normal(slopes), slopes @ residuals[moving, :, None])[..., 0]
        trial = coefficients[moving] + length[moving, None] * step
        trial_residuals, trial_bracket = _residuals(family, terms, mask, trial)
        new = (trial_residuals**2).sum(axis=1)
        better = new <= old * (1 + 1e-9)
        improved = moving[better]
        coefficients[improved] = trial[better]
        residuals[improved], bracket[improved] = trial_residuals[better], trial_bracket[better]
        length[moving] = np.where(better, np.minimum(1.0, 3 * length[moving]), length[moving] / 3)
        moving = moving[mask.any(axis=1) & ~(better & (new > 0.995 * old))]
        if number >= 2:
            squares = (residuals**2).sum(axis=1)
            moving = moving[squares[moving] < _FAR_BEHIND * squares.min()]
        if not len(moving):
            break
    errors = _cross_validated(_slopes(family, values, inside, bracket), residuals, groups)
    between = 1 + ((coefficients * inside)[:, None] @ family.library.between[slots // 2])[:, 0]
    lowest = bracket.min(axis=1)
    sound = np.isfinite(errors) & (between.min(axis=1) > lowest / 2) & (lowest < _LARGEST_BRACKET)
    sound &= _behaves_in_box(family, slots, coefficients)
    merits = np.log(np.maximum(errors, EXACT)) + _prices(family, slots)
    return [
        FormulaShape(tuple(slots[i].tolist()), coefficients[i], errors[i], merits[i])
        for i in np.flatnonzero(sound)
    ]


def _prices(family: Family, slots: np.ndarray) -> np.ndarray:
    """Return each shape's price: that of its terms, of the operations that join them, and of any excess."""
    library, terms, inside = family.library, slots // 2, slots % 2 == 1
    joining = np.full(len(slots), family.scale.operations + min(len(family.scale.powers), 1) - 1)
    in_terms = library.operations[terms].sum(axis=1)
    if family.bracket_power:
        is_exponent = library.logarithms[terms] & ~inside
        in_terms -= is_exponent.sum(axis=1)
        joining += ((slots != 0) & ~is_exponent & ~inside).any(axis=1)
        joining += inside.any(axis=1) * _BRACKET_OPERATIONS[round(1 / abs(family.bracket_power))]
    excess = np.maximum(in_terms + joining - family.most_operations, 0)
    of_terms = family.prices[slots % 2, terms].sum(axis=1)
    return of_terms + library.settings.operation_price * joining + _EXCESS_PRICE * excess


def _behaves_in_box(family: Family, slots: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Tell for each shape whether its bracket is positive at the probes, and it goes the way it must."""
    inside = slots % 2 == 1
    sums = _by_place(coefficients, inside) @ family.library.probes[slots // 2]
    bracket = 1 + sums[:, 1]
    behaves = ~(bracket <= _LEAST_BRACKET).any(axis=1)
    if not family.domain.directions:
        return behaves
    y = np.exp(sums[:, 0] + family.bracket_power * np.log(bracket)) if family.bracket_power else sums[:, 0]
    blocks = (y * family.scale_at_probes).reshape(len(slots), 1 + len(family.domain.directions), -1)
    start = blocks[:, :1]
    return behaves & ~(blocks[:, 1:] < start - 1e-13 * np.abs(start)).any(axis=(1, 2))


def _residuals(
    family: Family, values: np.ndarray, inside: np.ndarray, coefficients: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    sums = _by_place(coefficients, inside) @ values
    bracket = 1 + sums[:, 1]
    logarithm = np.log(np.where(bracket > _LEAST_BRACKET, bracket, np.nan))
    return family.weights * (family.response - sums[:, 0] - family.bracket_power * logarithm), bracket


def _by_place(coefficients: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """Return the coefficients by (shape, place, slot), with zeros for those of the other place."""
    return coefficients[:, None] * (inside[:, None] == _PLACES)


def _slopes(family: Family, values: np.ndarray, inside: np.ndarray, bracket: np.ndarray) -> np.ndarray:
    within = family.weights * family.bracket_power / bracket
    return values * np.where(inside[..., None], within[:, None], family.weights)


def _normal(slopes: np.ndarray) -> np.ndarray:
    normal = slopes @ slopes.transpose(0, 2, 1)
    diagonal = np.arange(slopes.shape[1])
    normal[:, diagonal, diagonal] = normal[:, diagonal, diagonal] * (1 + 1e-12) + 1e-300
    return normal


def _cross_validated(slopes: np.ndarray, residuals: np.ndarray, groups: np.ndarray | None) -> np.ndarray:
    """Return the RMS error of leaving out each row or each group in turn, for the linearised shapes."""
    normal = _normal(slopes)
    if groups is None:
        leverage = (slopes * (np.linalg.inv(normal) @ slopes)).sum(axis=1)
        missed = residuals / np.maximum(1 - leverage, 1e-9)
    else:
        missed = residuals.copy()
        for group in np.unique(groups):
            rows = groups == group
            own = slopes[:, :, rows]
            others = normal - own @ own.transpose(0, 2, 1)
            shift = np.linalg.solve(others, own @ residuals[:, rows, None])
            missed[:, rows] += (shift.transpose(0, 2, 1) @ own)[:, 0]
    return np.sqrt(np.mean(missed**2, axis=1))


def drafted(family: Family, shape: FormulaShape, taken: Collection[str]) -> Draft:
    """Return a shape as the parts of a formula, with coefficients for the unscaled terms."""
    library, parts = family.library, []
    for slot, coefficient in sorted(zip(shape.slots, shape.coefficients, strict=True)):
        term, value = library.terms[slot // 2], float(coefficient / library.scales[slot // 2])
        if family.bracket_power == 0:
            parts.append(Part("sum", term, value))
        elif slot == 0:
            parts.append(Part("factor", term, family.sign * float(np.exp(value))))
        elif slot % 2:
            parts.append(Part("bracket", term, value))
        elif is_logarithm(term):
            parts.append(Part("exponent", term, value))
        else:
            parts.append(Part("exp", term, value))
    if family.bracket_power == 0 and shape.slots == (0,):
        # A sum of one constant reads better as a factor before the scale.
        return Draft(family.scale, 1.0, (Part("factor", (), parts[0].value),), taken)
    parts.sort(key=lambda part: ("sum", "factor", "exponent", "exp", "bracket").index(part.place))
    return Draft(family.scale, family.bracket_power, tuple(parts), taken)
