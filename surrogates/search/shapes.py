"""The shapes that a searched formula can have, and their coefficients for many shapes at once.

A sum is  y = sum(a * term).  A product is  y = exp(sum(a * term)) * (1 + sum(b * term))**q,  where a
term that is a logarithm turns its coefficient into an exponent. It is fitted as the logarithm of y.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from surrogates.formula.forms import coefficient_names
from surrogates.search.terms import Library, times

# An error below this is rounding: such a formula is exact, and a longer one cannot be better.
EXACT = 1e-9
_STEPS = 12
# The bracket must stay clear of zero, and must not be so large throughout that its 1 is idle.
_LEAST_BRACKET, _LARGEST_BRACKET = 1e-3, 1e3


@dataclass(frozen=True)
class Family:
    """What is fitted: `response` with these `weights`. `bracket_power` is q, or 0 for a sum."""

    library: Library
    response: np.ndarray
    weights: np.ndarray
    bracket_power: float
    sign: float = 1.0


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
    for _ in range(_STEPS):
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
        if not len(moving):
            break
    errors = _cross_validated(_slopes(family, values, inside, bracket), residuals, groups)
    between = 1 + ((coefficients * inside)[:, None] @ family.library.between[slots // 2])[:, 0]
    lowest = bracket.min(axis=1)
    sound = np.isfinite(errors) & (between.min(axis=1) > lowest / 2) & (lowest < _LARGEST_BRACKET)
    merits = np.log(np.maximum(errors, EXACT)) + family.library.prices[slots // 2].sum(axis=1)
    return [
        FormulaShape(tuple(slots[i].tolist()), coefficients[i], errors[i], merits[i])
        for i in np.flatnonzero(sound)
    ]


def _residuals(
    family: Family, values: np.ndarray, inside: np.ndarray, coefficients: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    sums = np.stack([coefficients * ~inside, coefficients * inside], axis=1) @ values
    bracket = 1 + sums[:, 1]
    logarithm = np.log(np.where(bracket > _LEAST_BRACKET, bracket, np.nan))
    return family.weights * (family.response - sums[:, 0] - family.bracket_power * logarithm), bracket


def _slopes(family: Family, values: np.ndarray, inside: np.ndarray, bracket: np.ndarray) -> np.ndarray:
    within = family.weights * family.bracket_power / bracket
    return values * np.where(inside[..., None], within[:, None], family.weights)


def _normal(slopes: np.ndarray) -> np.ndarray:
    normal = slopes @ slopes.transpose(0, 2, 1)
    return normal * (1 + 1e-12 * np.eye(slopes.shape[1])) + 1e-300 * np.eye(slopes.shape[1])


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


def written(family: Family, shape: FormulaShape, taken: Collection[str]) -> tuple[str, dict[str, float]]:
    """Return a shape as the text of a formula and its coefficients, numbered in reading order."""
    library = family.library

    def reading_order(pair: tuple[int, float]) -> tuple[bool, int, bool, int]:
        slot = pair[0]
        return slot != 0, slot % 2, not _is_power(library, slot), slot

    ordered = sorted(zip(shape.slots, shape.coefficients, strict=True), key=reading_order)
    names = coefficient_names(len(ordered), taken)
    slots, values = {}, {}
    for name, (slot, coefficient) in zip(names, ordered, strict=True):
        slots[name] = slot
        values[name] = float(coefficient / library.scales[slot // 2])
    if family.bracket_power == 0:
        return _sum_text(library, slots), values
    values[names[0]] = family.sign * float(np.exp(values[names[0]]))
    return _product_text(family, slots), values


def _is_power(library: Library, slot: int) -> bool:
    """Tell whether the slot is a lone logarithm outside the bracket, whose coefficient is an exponent."""
    term = library.terms[slot // 2]
    return slot % 2 == 0 and len(term) == 1 and term[0].power is None


def _sum_text(library: Library, slots: Mapping[str, int]) -> str:
    return " + ".join(times(name, library.terms[slot // 2]) for name, slot in slots.items())


def _product_text(family: Family, slots: Mapping[str, int]) -> str:
    """`slots` has the slot of each coefficient. The first is the constant factor."""
    library = family.library
    text, *others = slots
    in_exponential, in_bracket = {}, {}
    for name in others:
        slot = slots[name]
        if _is_power(library, slot):
            base = library.terms[slot // 2][0].base
            text += f" * {base}**{name}" if base.isidentifier() else f" * ({base})**{name}"
        elif slot % 2:
            in_bracket[name] = slot
        else:
            in_exponential[name] = slot
    if in_exponential:
        text += f" * exp({_sum_text(library, in_exponential)})"
    if in_bracket:
        order_of_root = round(1 / abs(family.bracket_power))
        bracket = f"(1 + {_sum_text(library, in_bracket)})"
        root = {1: bracket, 2: f"sqrt{bracket}"}.get(order_of_root, f"{bracket}**(1/{order_of_root})")
        text += f" * {root}" if family.bracket_power > 0 else f" / {root}"
    return text
