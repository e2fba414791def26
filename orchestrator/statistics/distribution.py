"""The Weibull distribution of a strength (Colling 1986, part 1). Loads and strengths share any one unit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln
from scipy.stats import weibull_min

from orchestrator.base import arrays
from orchestrator.base.arrays import Floats
from orchestrator.criteria.weibull import capacity_fractile, cracking_probability, scale_from_mean

__all__ = [
    "Weibull",
    "capacity_fractile",
    "coefficient_of_variation",
    "cracking_probability",
    "scale_from_mean",
    "skewness",
]


class Weibull(NamedTuple):
    """Eq. 12 for a unit volume: S = 1 - exp(-((x - location) / scale)^m). Eq. 11 has location 0."""

    m: float
    scale: float
    location: float = 0.0

    def fractile(self, probability: ArrayLike) -> Floats:
        return weibull_min.ppf(arrays.probability(probability), self.m, self.location, self.scale)

    def probability(self, load: ArrayLike) -> Floats:
        return weibull_min.cdf(load, self.m, self.location, self.scale)

    def log_likelihood(self, values: ArrayLike) -> float:
        return float(weibull_min.logpdf(values, self.m, self.location, self.scale).sum())


def coefficient_of_variation(m: float) -> float:
    """Eq. 25: standard deviation over mean, for two parameters."""
    arrays.positive("m", m)
    return float(np.sqrt(np.expm1(gammaln(1 + 2 / m) - 2 * gammaln(1 + 1 / m))))


def skewness(m: float) -> float:
    """Eq. 26, which holds for any location."""
    return float(weibull_min.stats(arrays.positive("m", m), moments="s"))
