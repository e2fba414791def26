"""The equations of Danielsson and Gustafsson 2011, Eur. J. Wood Prod. 69, 407-419.

x runs along the grain and tension is positive. Stresses and moduli are in MPa, lengths in mm and
fracture energies in N/mm.
"""

import math

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.stiffness import Stiffness
from orchestrator.fem.crack_moduli import mode_one_modulus


def effective_stress(sigma_y: Floats, tau: Floats, f_t90: float, f_v: float) -> Floats:
    """Return alpha of eq. 5 and 6 (no unit; 1 is failure). Compression across the grain does not count."""
    return np.sqrt((np.maximum(sigma_y, 0) / f_t90) ** 2 + (tau / f_v) ** 2)


def wu_factor(K_I: float, K_II: float, K_Ic: float, K_IIc: float) -> float:
    """Return the factor on both K at which K_I / K_Ic + (K_II / K_IIc)^2 = 1; all in one unit.

    This is Wu's criterion, which eq. 7 is derived from. A crack that is pressed shut counts by K_II alone.
    """
    opening, sliding = max(K_I, 0) / K_Ic, K_II / K_IIc
    return 2 / (opening + math.hypot(opening, 2 * sliding))


def tension_length(timber: Stiffness, f_t90: float, G_Ic: float) -> float:
    """Return a_ms in mm for pure tension across the grain (beside eq. 12)."""
    return 2 / math.pi * mode_one_modulus(timber) * G_Ic / f_t90**2


def surface_length(
    sigma_y: Floats, tau: Floats, timber: Stiffness, f_t90: float, f_v: float, G_Ic: float, G_IIc: float
) -> Floats:
    """Return a_ms of eq. 7 in mm: the averaging length from a free edge, for the mix k = tau / sigma_y.

    The equation is multiplied out by sigma_y^2, so that it holds in pure shear too. That value also
    serves under compression and where there is no stress.
    """
    opening = np.maximum(sigma_y, 0)
    sliding = tau**2 + 1e-200
    c = math.sqrt(timber.E_y / timber.E_x) * G_Ic / G_IIc
    mixed = (opening**2 + sliding * (f_t90 / f_v) ** 2) / (
        opening + np.sqrt(opening**2 + 4 * c * sliding)
    ) ** 2
    return 4 * tension_length(timber, f_t90, G_Ic) * mixed


def averaging_length(a_ms: Floats, x_d: Floats) -> Floats:
    """Return a_m of eq. 8, at the distance x_d along the grain from a free edge; all in one unit."""
    return np.clip(2 * x_d, a_ms, 2 * a_ms)


def weakest_link(alpha: Floats, volume: Floats, reference_volume: float, m: float) -> float:
    """Return alpha_global of eq. 4 from alpha in each of the volumes (mm3); 1 is the mean failure load."""
    peak = float(alpha.max())
    if peak == 0:
        return 0.0
    # The floor keeps a large m clear of subnormal numbers, which are slow and add nothing.
    relative = np.maximum(alpha / peak, 1e-250 ** (1 / max(m, 1)))
    return peak * float(relative**m @ volume / reference_volume) ** (1 / m)
