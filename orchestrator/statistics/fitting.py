"""Weibull distributions fitted to the strengths of a test series, by moments and by maximum likelihood."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import softmax
from scipy.stats import skew

from orchestrator.base import arrays
from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InputError
from orchestrator.statistics.distribution import Weibull, coefficient_of_variation, scale_from_mean, skewness

# Of three-parameter fits. Above it the distribution no longer changes with m, and rounding takes over.
LARGEST_M = 1000.0
LEAST_SCATTER = 1e-5


class NoWeibullFit(InputError):
    """This estimator does not exist for these values."""


def moments_two(values: ArrayLike) -> Weibull:
    """Colling 1986, part 1, eq. 23 and 25: match the mean and the standard deviation (with n - 1)."""
    x = _scattered(values)
    cov = x.std(ddof=1) / x.mean()
    m = brentq(lambda m: coefficient_of_variation(m) - cov, 0.02, 10 / LEAST_SCATTER)
    return Weibull(m, float(scale_from_mean(x.mean(), m)))


def moments_three(values: ArrayLike) -> Weibull:
    """Eq. 23, 24 and 26: match the mean, the standard deviation and the bias-corrected skewness."""
    x = _scattered(values, fewest=4)
    target = skew(x, bias=False)
    if target <= skewness(LARGEST_M):
        raise NoWeibullFit(f"the skewness, {target:.2f}, is below that of any Weibull distribution")
    m = brentq(lambda m: skewness(m) - target, 0.1, LARGEST_M)
    above = x.std(ddof=1) / coefficient_of_variation(m)
    if (location := float(x.mean() - above)) >= x[0]:
        raise NoWeibullFit(
            f"its least strength, {location:.4g}, would lie above the weakest test, {x[0]:.4g}"
        )
    return Weibull(m, float(scale_from_mean(above, m)), location)


def likelihood_two(values: ArrayLike) -> Weibull:
    """Return the maximum of the likelihood with location 0, without a correction for small samples."""
    return _most_likely(_scattered(values), 0.0)


def likelihood_three(values: ArrayLike) -> Weibull:
    """Return the highest local maximum of the likelihood.

    There is no global one: with m below 1, the likelihood grows without bound as the location nears the
    weakest test. A general optimiser stops somewhere on that slope, so the location is scanned instead.
    """
    x = _scattered(values, fewest=4)

    def fit(log_gap: float) -> Weibull:
        return _most_likely(x, float(x[0] - x.std() * np.exp(log_gap)))

    def cost(log_gap: float) -> float:
        return -fit(log_gap).log_likelihood(x)

    gaps = np.linspace(np.log(1e-8), np.log(LARGEST_M), 120)
    costs = np.array([cost(each) for each in gaps])
    dips = [at for at in range(1, len(gaps) - 1) if costs[at - 1] > costs[at] <= costs[at + 1]]
    if not dips:
        towards = "minus infinity" if costs[-1] < costs[-2] else "the weakest test"
        raise NoWeibullFit(f"the likelihood has no maximum; it rises as the location goes to {towards}")
    best = min(dips, key=costs.__getitem__)
    return fit(minimize_scalar(cost, bounds=gaps[[best - 1, best + 1]], options={"xatol": 1e-8}).x)


FITS: dict[str, Callable[[ArrayLike], Weibull]] = {
    "2 parameters, moments": moments_two,
    "2 parameters, likelihood": likelihood_two,
    "3 parameters, moments": moments_three,
    "3 parameters, likelihood": likelihood_three,
}


def _most_likely(x: Floats, location: float) -> Weibull:
    """Solve the likelihood equation for m, which has one root, at a fixed location."""
    largest = x[-1] - location
    logs = np.log(x - location) - np.log(largest)
    least = -0.5 / logs.mean()
    m = brentq(lambda m: softmax(m * logs) @ logs - logs.mean() - 1 / m, least, 1e6 * least)
    return Weibull(m, float(largest * np.exp(m * logs).mean() ** (1 / m)), location)


def _scattered(values: ArrayLike, fewest: int = arrays.FEWEST_VALUES) -> Floats:
    x = arrays.sample(values)
    if len(x) < fewest:
        raise NoWeibullFit(f"it needs at least {fewest} values")
    if x.std() <= LEAST_SCATTER * x.mean():
        raise NoWeibullFit("the values do not scatter")
    return x
