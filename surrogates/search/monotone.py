"""Whether a formula rises or falls with an input, judged by its exact slopes."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import minimize

from surrogates.data import Data
from surrogates.expression import Expression
from surrogates.formula.derivatives import jacobian
from surrogates.search.domain import Domain, box_shares

_MOST_CORNERS, _INNER_POINTS, _DESCENTS = 4096, 4096, 3
# A slope below this share of the formula's size, over the whole range of an input, is rounding.
_FLAT = 1e-10


def broken_direction(
    expression: Expression, values: Mapping[str, float], domain: Domain, thorough: bool = True
) -> str | None:
    """Return an input in which the formula goes the wrong way somewhere in the range, or None.

    The slopes are taken at all corners and at thousands of points. If `thorough`, a minimiser then starts
    from the least of them, so that a narrow dip between the points is found too.
    """
    if not domain.directions:
        return None
    low, high = np.array(list(domain.ranges.values())).T
    shares = box_shares(len(low), _MOST_CORNERS, _INNER_POINTS)

    def columns(shares: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(domain.ranges, (low + (high - low) * np.atleast_2d(shares)).T, strict=True))

    size = np.nanmedian(np.abs(expression.evaluate({**columns(shares), **values}))) or 1.0

    def slopes(shares: np.ndarray, name: str) -> np.ndarray:
        """Return the slopes in the direction asked for; 0 where the formula is undefined."""
        points = columns(shares)
        slope = jacobian(expression, {**points, **values}, [name], len(points[name]))[:, 0]
        return np.nan_to_num(slope * domain.directions[name] * np.ptp(domain.ranges[name]) / size)

    for name in domain.directions:
        sampled = slopes(shares, name)
        if sampled.min() < -_FLAT:
            return name
        # A corner may be flat, as x**2 is at 0. So inner points are started from as well.
        inner = len(shares) - _INNER_POINTS + sampled[-_INNER_POINTS:].argsort()[:_DESCENTS]
        for start in shares[[sampled.argmin(), *inner]] if thorough else []:
            least = minimize(lambda x, name: slopes(x, name)[0], start, (name,), bounds=[(0, 1)] * len(low))
            if least.fun < -_FLAT:
                return name
    return None


def wrong_way(
    expression: Expression, values: Mapping[str, float], data: Data, name: str, direction: int
) -> float:
    """Return how far the formula goes against `direction` over the range of an input, on average.

    It is a share of the target's size, and is taken at the rows.
    """
    slopes = jacobian(expression, {**data.columns, **values}, [name], len(data))[:, 0]
    against = np.maximum(-direction * slopes, 0) * np.ptp(data.columns[name])
    size = np.abs(data.y) if data.one_signed else np.abs(data.y).max()
    return float(np.mean(np.where(np.isfinite(against), against, 0) / size))
