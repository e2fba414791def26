"""The moduli that relate K to G for a crack along the grain (Danielsson and Gustafsson 2011)."""

import math

from orchestrator.beams.stiffness import Stiffness


def mode_one_modulus(timber: Stiffness) -> float:
    """Return E_I of eq. 7, in the unit of the moduli: K_I^2 = E_I G_I for a crack along the grain."""
    E_x, E_y = timber.E_x, timber.E_y
    return math.sqrt(2 * E_x * E_y / (math.sqrt(E_x / E_y) + E_x / (2 * timber.G_xy) - timber.nu_xy))


def mode_two_modulus(timber: Stiffness) -> float:
    """Return E_II, in the unit of the moduli: K_II^2 = E_II G_II for a crack along the grain."""
    return mode_one_modulus(timber) * math.sqrt(timber.E_x / timber.E_y)
