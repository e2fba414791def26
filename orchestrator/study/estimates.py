"""Distributions of inputs, and fractiles and probabilities from samples with their sampling errors.

A "joined" value also holds a Weibull criterion's own scatter. Each sample then stands for a Weibull
distribution with the sample's value as its mean, and all of these are mixed in equal shares.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from orchestrator.base.arrays import Floats
from orchestrator.study.file.schema import Distribution

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2


def distribution_values(distribution: Distribution, probabilities: Floats) -> Floats:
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


class Estimate(NamedTuple):
    """A probability, and the interval that holds the true one with CONFIDENCE.

    The errors are those of independent samples. A Latin hypercube has at most n / (n - 1) times their
    variance (Owen 1997), and usually far less, as has a scrambled Sobol sequence.
    """

    probability: float
    standard_error: float
    low: float
    high: float


def fractile(values: Floats, probability: float) -> float:
    """The i-th lowest of n values stands for (i - 1/2) / n, the middle of its share of the samples."""
    return float(np.quantile(values, probability, method="hazen"))


def lowest_fractile(values: Floats, missing: int, probability: float) -> float:
    """Return the fractile if the missing values are all lower than the known ones."""
    known_below = probability * (len(values) + missing) - missing
    return fractile(values, known_below / len(values)) if known_below >= 0.5 else -math.inf


def counted_probability(passing: int, known: int, missing: int) -> Estimate:
    """The interval holds whether the missing samples pass or not."""
    share = passing / known
    # Where no sample passes, or all do, the formula's 0 would claim an exact result.
    error = math.sqrt(share * (1 - share) / known) if 0 < passing < known else math.nan
    return Estimate(share, error, *_binomial_interval(passing, known, missing))


def mean_probability(probabilities: Floats, missing: int) -> Estimate:
    """Average each sample's own probability. The interval holds whatever those of the missing samples are."""
    known, mean = len(probabilities), float(probabilities.mean())
    error = float(stats.sem(probabilities)) if known > 1 else math.inf
    if error >= 0.1 * min(mean, 1 - mean):
        # A few samples make up the mean, so their scatter says too little about the tail that none has met.
        return Estimate(mean, math.nan, *_binomial_interval(mean * known, known, missing))
    margin, count = error * stats.t.isf(_TAIL, known - 1), known + missing
    low, high = max(mean - margin, 0), min(mean + margin, 1)
    return Estimate(mean, error, low * known / count, (high * known + missing) / count)


def _binomial_interval(passing: float, known: int, missing: int) -> tuple[float, float]:
    """Clopper and Pearson 1934. For the low end no missing sample passes, and for the high end all do."""
    failing = known - passing
    low = stats.beta.ppf(_TAIL, passing, failing + missing + 1) if passing > 0 else 0.0
    high = stats.beta.isf(_TAIL, passing + missing + 1, failing) if failing > 0 else 1.0
    return float(low), float(high)


def cracked_shares(means: Floats, shapes: Floats, load: Floats | float) -> Floats:
    """Colling 1986, part 1, eq. 22 and 23: for each sample, the share of beams that has cracked at `load`."""
    scales = means / special.gamma(1 + 1 / shapes)
    with np.errstate(over="ignore"):
        return -np.expm1(-((np.maximum(load, 0) / scales) ** shapes))


def joined_fractile(means: Floats, shapes: Floats, probability: float) -> float:
    """Return the load at which this share of all beams has cracked."""
    own = means / special.gamma(1 + 1 / shapes) * (-math.log1p(-probability)) ** (1 / shapes)

    def excess(load: float) -> float:
        return float(cracked_shares(means, shapes, load).mean()) - probability

    # It lies between the lowest and the highest of the samples' own fractiles.
    return optimize.brentq(excess, own.min() / 2, own.max() * 2, xtol=1e-12 * own.min())


def joined_cov(means: Floats, shapes: Floats) -> float:
    """The variance is that between the samples' means, plus the mean of their own variances."""
    variance = means.var() + np.mean((means * weibull_cov(shapes)) ** 2)
    return float(math.sqrt(variance) / means.mean())
