"""The Weibull distribution of a strength (Colling 1986, part 1). Loads and strengths share any one unit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma, gammaln
from scipy.stats import weibull_min

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InputError
from orchestrator.statistics import checks


class Weibull(NamedTuple):
    """Eq. 12 for a unit volume: S = 1 - exp(-((x - location) / scale)^m). Eq. 11 has location 0."""

    m: float
    scale: float
    location: float = 0.0

    def fractile(self, probability: ArrayLike) -> Floats:
        return weibull_min.ppf(checks.probability(probability), self.m, self.location, self.scale)

    def probability(self, load: ArrayLike) -> Floats:
        return weibull_min.cdf(load, self.m, self.location, self.scale)

    def log_likelihood(self, values: ArrayLike) -> float:
        return float(weibull_min.logpdf(values, self.m, self.location, self.scale).sum())


def scale_from_mean(mean: ArrayLike, m: ArrayLike) -> Floats:
    """Eq. 23: the scale of the two-parameter distribution with this mean."""
    return checks.positive("the mean capacity", mean) / gamma(1 + 1 / checks.positive("m", m))


def coefficient_of_variation(m: float) -> float:
    """Eq. 25: standard deviation over mean, for two parameters."""
    checks.positive("m", m)
    return float(np.sqrt(np.expm1(gammaln(1 + 2 / m) - 2 * gammaln(1 + 1 / m))))


def skewness(m: float) -> float:
    """Eq. 26, which holds for any location."""
    return float(weibull_min.stats(checks.positive("m", m), moments="s"))


def capacity_fractile(mean: ArrayLike, m: ArrayLike, probability: ArrayLike) -> Floats:
    """Eq. 22 and 23: the load at which that share of beams has cracked, from their mean capacity."""
    scale = scale_from_mean(mean, m)
    return weibull_min.ppf(checks.probability(probability), m, scale=scale)


def cracking_probability(mean: ArrayLike, m: ArrayLike, load: ArrayLike) -> Floats:
    """Eq. 22 and 23: the share of beams cracked at `load`, which acts in the sense of their mean capacity."""
    scale, loads = scale_from_mean(mean, m), checks.finite("the load", load)
    if (loads < 0).any():
        raise InputError(f"the load cannot be negative, but is {loads.min():g}; give its magnitude")
    with np.errstate(over="ignore"):
        return weibull_min.cdf(loads, m, scale=scale)
