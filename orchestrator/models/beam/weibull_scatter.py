"""The scatter of a capacity that is the mean of a Weibull distribution (Colling 1986, part 1).

Loads and capacities share any one unit.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma
from scipy.stats import weibull_min

from orchestrator.base import arrays
from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InputError


def scale_from_mean(mean: ArrayLike, m: ArrayLike) -> Floats:
    """Eq. 23: the scale of the two-parameter distribution with this mean."""
    return arrays.positive("the mean capacity", mean) / gamma(1 + 1 / arrays.positive("m", m))


def capacity_fractile(mean: ArrayLike, m: ArrayLike, probability: ArrayLike) -> Floats:
    """Eq. 22 and 23: the load at which that share of beams has cracked, from their mean capacity."""
    scale = scale_from_mean(mean, m)
    return weibull_min.ppf(arrays.probability(probability), m, scale=scale)


def cracking_probability(mean: ArrayLike, m: ArrayLike, load: ArrayLike) -> Floats:
    """Eq. 22 and 23: the share of beams cracked at `load`, which acts in the sense of their mean capacity."""
    scale, loads = scale_from_mean(mean, m), arrays.finite("the load", load)
    if (loads < 0).any():
        raise InputError(f"the load cannot be negative, but is {loads.min():g}; give its magnitude")
    with np.errstate(over="ignore"):
        return weibull_min.cdf(loads, m, scale=scale)
