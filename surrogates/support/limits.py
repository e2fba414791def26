"""Comparisons and rounding that survive the arithmetic of a computer.

0.35 * 700 gives 244.99999999999997. Here that equals 245: it is neither below nor above it, and its floor is
245. Each function takes numbers or arrays.
"""

from decimal import ROUND_HALF_EVEN, Context
from typing import Any

import numpy as np

TOLERANCE = 1e-9  # Numbers that differ by less than this share are equal. results.csv keeps 12 digits.
MOST_SLACK = 1e-6  # However large a number is, it counts as whole only this near to a whole one.
NOISE = 1e-12  # A difference below this share of its terms is zero.


def above(value: Any, limit: Any) -> Any:
    """Return whether `value` exceeds `limit` by more than rounding. NaN never does."""
    gap = value - limit
    # Either of the two may be infinite.
    return (gap > 0) & ((gap >= TOLERANCE * abs(value)) | (gap >= TOLERANCE * abs(limit)))


def below(value: Any, limit: Any) -> Any:
    return above(limit, value)


def outside(value: Any, low: Any, high: Any) -> Any:
    return below(value, low) | above(value, high)


def floor(value: Any) -> Any:
    return np.floor(_raised(value))


def ceil(value: Any) -> Any:
    return 0.0 - floor(-value)


def rounded(value: Any, digits: Any = 0.0) -> Any:
    """Halves go away from zero, as on paper and in a spreadsheet."""
    scale = np.power(10.0, np.trunc(digits))
    return np.sign(value) * np.floor(_raised(np.abs(value) * scale) + 0.5) / scale


def significant(value: float, digits: int, rounding: str = ROUND_HALF_EVEN) -> float:
    """Return `value` with that many digits; `rounding` is one of the `decimal` module's modes."""
    return float(Context(prec=digits, rounding=rounding).create_decimal(repr(float(value))))


def _raised(value: Any) -> Any:
    return value + np.minimum(TOLERANCE * np.abs(value), MOST_SLACK)


def difference(left: Any, right: Any) -> Any:
    """Return left - right, and zero where only rounding is left: no share of zero could absorb that later."""
    gap = left - right
    is_real = abs(gap) >= NOISE * abs(left)
    return gap * is_real + 0.0  # For a single number, this is much faster than np.where.


def widened(low: float, high: float) -> tuple[float, float]:
    """Return a range with room for rounding. An end at zero takes its room from the other end."""
    return low - TOLERANCE * abs(low or high), high + TOLERANCE * abs(high or low)
