"""From a mean formula to a design formula, after EN 1990 annex D.8.

We have the procedure from memory: it must be checked against the standard. r_e are results of tests and r_t
the predictions for them, both positive and in one unit. Every returned value is a pure number.
"""

import math

import numpy as np
from scipy.special import stdtrit

# The probability that a new test lies on the safe side of each level.
CHARACTERISTIC, DESIGN = 0.95, 0.999
# The fractile factors for infinitely many tests, as tables D.1 and D.2 print them.
K_INFINITE = {CHARACTERISTIC: 1.64, DESIGN: 3.04}
# Those tables begin at these numbers of tests, where the scatter is not known beforehand.
LEAST_TESTS = {CHARACTERISTIC: 3, DESIGN: 4}


def mean_correction(r_e: np.ndarray, r_t: np.ndarray) -> float:
    """Return b = sum(r_e r_t) / sum(r_t^2), the slope of tests over predictions."""
    return float(np.sum(r_e * r_t) / np.sum(r_t**2))


def log_scatter(r_e: np.ndarray, r_t: np.ndarray, b: float) -> float:
    """Return s, the standard deviation of ln(r_e / (b r_t)), with n - 1."""
    return float(np.std(np.log(r_e / (b * r_t)), ddof=1))


def fractile_factor(probability: float, n: int) -> float:
    """Return t(probability, n - 1) sqrt(1 + 1/n): k_n of table D.1, or k_dn of table D.2."""
    return float(stdtrit(n - 1, probability)) * math.sqrt(1 + 1 / n)


def input_log_scatter(v_rt: float) -> float:
    """Return q = sqrt(ln(1 + V_rt^2)). V_rt is the coefficient of variation that the inputs add to r_t."""
    return math.sqrt(math.log(1 + v_rt**2))


def level_factor(b: float, s: float, q: float, k: float, k_infinite: float, upper: bool = False) -> float:
    """Return b exp(-(k_infinite q^2 + k s^2) / Q - Q^2 / 2), where Q^2 = s^2 + q^2.

    With q = 0 this is b exp(-k s - s^2 / 2). The annex treats resistances only. `upper` changes the sign of
    the first term, which gives the upper fractile of the same lognormal distribution.
    """
    total = math.hypot(s, q)
    if total == 0:
        return b
    margin = (k_infinite * q**2 + k * s**2) / total
    if upper:
        return b * math.exp(margin - total**2 / 2)
    return b * math.exp(-margin - total**2 / 2)


def partial_factor(characteristic: float, design: float, upper: bool = False) -> float:
    """Return gamma_M: the characteristic factor over the design one, or its inverse for `upper` fractiles."""
    if upper:
        return design / characteristic
    return characteristic / design
