"""Gustafsson's (1988) equation for a square end notch."""

import math

from orchestrator.codes.notch.geometry import NotchedSection, require_positive


def gustafsson_capacity(notch: NotchedSection, E_x: float, G_xy: float, G_c: float) -> float:
    """Eq. 26 of Danielsson and Gustafsson 2015: the mean shear force in N at cracking.

    The moduli are in MPa, and G_c is the fracture energy of mode I in N/mm.
    """
    require_positive(E_x=E_x, G_xy=G_xy, G_c=G_c)
    alpha = notch.alpha
    shear = math.sqrt(0.6 * (alpha - alpha**2) / G_xy)
    bending = notch.beta * math.sqrt(6 * (1 / alpha - alpha**2) / E_x)
    return notch.width * notch.remaining * math.sqrt(G_c / notch.depth) / (shear + bending)
