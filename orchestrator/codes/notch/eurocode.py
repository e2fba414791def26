"""The end-notch rule of EN 1995-1-1:2004, 6.5.2, from secondary sources and not from the standard."""

import math

from orchestrator.base.errors import InvalidCase
from orchestrator.codes.notch.geometry import NotchedSection, require_positive

K_N_GLULAM = 6.5  # sqrt(mm)


def notch_factor(notch: NotchedSection, slope: float = 0.0, k_n: float = K_N_GLULAM) -> float:
    """Return k_v. `slope` is i, the length of the taper over the height of the notch; 0 is square."""
    require_positive(k_n=k_n)
    if not 0 <= slope < math.inf:
        raise InvalidCase(f"the slope of a notch cannot be negative, but is {slope:g}")
    alpha, root = notch.alpha, math.sqrt(notch.depth)
    shape = math.sqrt(alpha * (1 - alpha)) + 0.8 * notch.beta * math.sqrt(1 / alpha - alpha**2)
    return min(1.0, k_n * (1 + 1.1 * slope**1.5 / root) / (root * shape))


def eurocode_capacity(
    notch: NotchedSection, f_vk: float, k_cr: float, slope: float = 0.0, k_n: float = K_N_GLULAM
) -> float:
    """Return the characteristic shear force in N at which 1.5 V / (k_cr b h_ef) = k_v f_vk, with f_vk in MPa.

    The crack factor k_cr is a national choice, so it has no default here.
    """
    require_positive(f_vk=f_vk, k_cr=k_cr)
    if k_cr > 1:
        raise InvalidCase(f"k_cr cannot be more than 1, but is {k_cr:g}")
    return notch_factor(notch, slope, k_n) * f_vk * k_cr * notch.width * notch.remaining / 1.5
