"""Fullness factors and the size effect (Colling 1986, part 2).

Stresses and lengths may have any unit. A stress counts by its magnitude, or with `tension_only` where it is
positive, as for the bending stress over the depth.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad_vec
from scipy.optimize import minimize_scalar

from orchestrator.base import arrays
from orchestrator.base.errors import InputError

_CELLS = 64  # per smooth piece; each is integrated adaptively


class Piece(NamedTuple):
    """A stretch of a distribution, with the largest magnitude of its stress and its own fullness."""

    length: float
    peak: float
    fullness: float


class Body(NamedTuple):
    """A stressed volume, with the fullness of its stress along the length and over the depth."""

    volume: float
    along: float = 1.0
    over_depth: float = 1.0


def fullness(
    stress: Callable[[float], float], m: float, breaks: Sequence[float] = (), tension_only: bool = False
) -> float:
    """Eq. 4 for `stress` on 0 to 1. `breaks` are the places of its jumps, kinks and narrow peaks."""
    arrays.positive("m", m)
    if not all(0 <= at <= 1 for at in breaks):
        raise InputError("breaks are fractions of the length, from 0 to 1")

    def magnitude(at: float) -> float:
        value = float(arrays.finite("the stress", stress(at)))
        return max(value, 0.0) if tension_only else abs(value)

    pieces = pairwise(sorted({0.0, *breaks, 1.0}))
    return combined_fullness([_smooth_piece(magnitude, start, stop, m) for start, stop in pieces], m)


def polyline_fullness(places: ArrayLike, stresses: ArrayLike, m: float, tension_only: bool = False) -> float:
    """Eq. 4, exactly, for straight lines between points. A place given twice makes a jump."""
    x, y = arrays.finite("a place", places), arrays.finite("the stress", stresses)
    if x.ndim != 1 or x.shape != y.shape or len(x) < 2 or (np.diff(x) < 0).any():
        raise InputError("give two or more places in rising order, and one stress for each")
    pieces = []
    for length, ends in zip(np.diff(x), pairwise(y), strict=True):
        low, high = sorted(ends)
        if tension_only and low < 0:
            pulled = length * high / (high - low) if high > 0 else 0.0
            pieces += [Piece(pulled, max(high, 0.0), linear_fullness(0, m)), Piece(length - pulled, 0, 0)]
        else:
            small, large = sorted(ends, key=abs)
            pieces.append(Piece(length, abs(large), linear_fullness(small / large if large else 1, m)))
    return combined_fullness(pieces, m)


def linear_fullness(k: float, m: float) -> float:
    """Figure 1, cases 1 to 4: a straight line from the peak to k times the peak, with k from -1 to 1."""
    arrays.positive("m", m)
    if not -1 <= k <= 1:
        raise InputError(f"the smaller end stress over the larger lies between -1 and 1, not {k:g}")
    if 1 - k < 1e-8:
        return (1 + k) / 2
    return float(((1 - k * abs(k) ** m) / ((m + 1) * (1 - k))) ** (1 / m))


def parabola(left: float, right: float, rise: float) -> Callable[[float], float]:
    """Eq. 5: the stress on 0 to 1 with these end values, and `rise` above their mean in the middle."""
    return lambda at: left + (right - left) * at + 4 * rise * (at - at**2)


def combined_fullness(pieces: Iterable[Piece], m: float) -> float:
    """Eq. 15: the fullness of pieces laid end to end."""
    arrays.positive("m", m)
    table = arrays.finite("a piece", list(pieces)).reshape(-1, 3)
    if (table < 0).any() or (table[:, 2] > 1 + 1e-6).any():
        raise InputError("a piece has a length and a peak of 0 or more, and a fullness from 0 to 1")
    lengths, peaks, own = table[table[:, 0] > 0].T
    if not peaks.any():
        raise InputError("there is no stress that counts, so there is no fullness")
    return float(np.average((peaks / peaks.max() * own) ** m, weights=lengths) ** (1 / m))


def strength_ratio(body: Body, reference: Body, m: float) -> float:
    """Eq. 1: the mean peak stress at failure of `body` over that of `reference`."""
    arrays.positive("m", m)
    arrays.positive("a volume or fullness", [*body, *reference])
    shapes = reference.along * reference.over_depth / (body.along * body.over_depth)
    return float(shapes * (reference.volume / body.volume) ** (1 / m))


def _smooth_piece(stress: Callable[[float], float], start: float, stop: float, m: float) -> Piece:
    length = stop - start
    # Just inside the ends, where a jump has this piece's value.
    places = start + length * np.linspace(1e-12, 1 - 1e-12, 16 * _CELLS + 1)
    values = [stress(at) for at in places]
    top = int(np.argmax(values))
    around = places[max(top - 1, 0)], places[min(top + 1, len(places) - 1)]
    refined = minimize_scalar(lambda at: -stress(at), bounds=around, options={"xatol": 1e-12})
    peak = max(values[top], -refined.fun)
    if not peak:
        return Piece(length, 0.0, 0.0)
    cuts = [*places[16:-1:16], refined.x]
    integral, _ = quad_vec(lambda at: (stress(at) / peak) ** m, start, stop, points=cuts)
    return Piece(length, peak, (integral / length) ** (1 / m))
