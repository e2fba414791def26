"""Weibull's weakest link theory: the integral of the local stresses, and the scatter about its mean.

The scatter follows Colling 1986, part 1. Loads and capacities share any one unit.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from orchestrator.base import arrays
from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InputError
from orchestrator.criteria.method import NO_VALUE_AT_SHARP_CORNER, Criterion, Outcome, Stressed
from orchestrator.criteria.stresses.glulam import STRENGTHS, WEIBULL_CONSTANTS, local_alpha, local_stress


def glulam(state: Stressed, *, shear: bool = True) -> Outcome:
    if state.beam.has_sharp_corner:
        return NO_VALUE_AT_SHARP_CORNER
    return local_stress(state, shear=shear).weakest_link()


def scale_from_mean(mean: ArrayLike, m: ArrayLike) -> Floats:
    """Eq. 23: the scale of the two-parameter distribution with this mean."""
    from scipy.special import gamma  # SciPy is slow to import, and few studies need it here.

    return arrays.positive("the mean capacity", mean) / gamma(1 + 1 / arrays.positive("m", m))


def capacity_fractile(mean: ArrayLike, m: ArrayLike, probability: ArrayLike) -> Floats:
    """Eq. 22 and 23: the load at which that share of beams has cracked, from their mean capacity."""
    from scipy.stats import weibull_min

    scale = scale_from_mean(mean, m)
    return weibull_min.ppf(arrays.probability(probability), m, scale=scale)


def cracking_probability(mean: ArrayLike, m: ArrayLike, load: ArrayLike) -> Floats:
    """Eq. 22 and 23: the share of beams cracked at `load`, which acts in the sense of their mean capacity."""
    from scipy.stats import weibull_min

    scale, loads = scale_from_mean(mean, m), arrays.finite("the load", load)
    if (loads < 0).any():
        raise InputError(f"the load cannot be negative, but is {loads.min():g}; give its magnitude")
    with np.errstate(over="ignore"):
        return weibull_min.cdf(loads, m, scale=scale)


# The corner of a notch is sharp, so local stresses give no value there.
METHODS = [
    Criterion(
        name="weibull",
        beam_types=("glulam",),
        meaning="Weakest-link theory on the local stresses; the mean capacity",
        statistic="mean",
        evaluate=glulam,
        constants=(*STRENGTHS, *WEIBULL_CONSTANTS),
        nodal_measure=local_alpha,
        weibull=True,
        rank=3,
    ),
    Criterion(
        name="weibull_tension",
        beam_types=("glulam",),
        meaning="Weakest-link theory on the tension across the grain; the mean capacity",
        statistic="mean",
        evaluate=partial(glulam, shear=False),
        constants=("f_t90", *WEIBULL_CONSTANTS),
        nodal_measure=partial(local_alpha, shear=False),
        weibull=True,
        rank=3,
    ),
]
