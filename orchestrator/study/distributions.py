"""The values of an input that scatters, from its mean and its coefficient of variation."""

import math

import numpy as np
from scipy import optimize, special, stats

from orchestrator.base.arrays import Floats
from orchestrator.study.schema import Distribution


def fractiles(distribution: Distribution, probabilities: Floats) -> Floats:
    """Return the values below which these shares of the distribution lie."""
    mean, cov = distribution.mean, distribution.cov
    if distribution.distribution == "normal":
        return stats.norm.ppf(probabilities, mean, cov * abs(mean))
    if distribution.distribution == "lognormal":
        sigma = math.sqrt(math.log1p(cov**2))
        return stats.lognorm.ppf(probabilities, sigma, scale=mean * math.exp(-(sigma**2) / 2))
    if distribution.distribution == "gumbel":
        scale = cov * mean * math.sqrt(6) / math.pi
        return stats.gumbel_r.ppf(probabilities, mean - np.euler_gamma * scale, scale)
    shape = weibull_shape(cov)
    return stats.weibull_min.ppf(probabilities, shape, scale=mean / math.gamma(1 + 1 / shape))


def weibull_cov(shape: Floats | float) -> Floats:
    """Colling 1986, part 1, eq. 25: standard deviation over mean, for two parameters."""
    return np.sqrt(np.expm1(special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)))


def weibull_shape(cov: float) -> float:
    """Return the shape that gives this coefficient of variation. It lies near 1.2 / cov."""
    return optimize.brentq(lambda shape: weibull_cov(shape) - cov, 0.1, 2 / cov + 1)
