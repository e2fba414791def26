"""Crack closure in a thin slice of a beam (Danielsson and Gustafsson 2015, eq. 3 to 25).

The slice lies just to the right of an opening, and a crack along the grain parts its upper h1 from the rest.
Units are mm, N and MPa. Tension and sagging are positive, and V = dM/dx. M is about the centroid of the
section that carries it.
"""

import math
from typing import NamedTuple

from orchestrator.beams.statics import SectionForces


class Timber(NamedTuple):
    """Moduli in MPa and fracture energies in N/mm."""

    E_x: float
    G_xy: float
    G_Ic: float
    G_IIc: float


class CrackForces(NamedTuple):
    """What holds the slice together: V_s along the crack, and N_s and M_s, which open it when positive."""

    V_s: float
    N_s: float
    M_s: float


class ClosureWork(NamedTuple):
    """Work per crack area in N/mm. Only the sum of `sliding` and `rotation` is never negative."""

    sliding: float
    opening: float
    rotation: float


def resultants(whole: SectionForces, h: float, h1: float) -> SectionForces:
    """Eq. 6 to 8: the share of the upper h1 in the stresses of a whole section of depth h."""
    return SectionForces(
        N=(whole.N * h**2 - 6 * whole.M * (h - h1)) * h1 / h**3,
        V=whole.V * h1**2 * (3 * h - 2 * h1) / h**3,
        M=whole.M * h1**3 / h**3,
    )


def crack_forces(chord: SectionForces, whole: SectionForces, h: float, h1: float) -> CrackForces:
    """Eq. 3 to 5: equilibrium of the upper h1, between the chord on its left and the beam on its right."""
    share = resultants(whole, h, h1)
    along = chord.N - share.N
    return CrackForces(V_s=along, N_s=chord.V - share.V, M_s=chord.M - share.M - along * h1 / 2)


def closure_work(forces: CrackForces, b: float, h: float, h1: float, timber: Timber) -> ClosureWork:
    """Eq. 13 to 17 over b dx. C13 has a minus for the plus of eq. 16, as the energy balance requires."""
    rest = h - h1
    c11 = 4 / (timber.E_x * b) * (1 / h1 + 1 / rest)
    c22 = 1 / (timber.G_xy * b) * (1 / h1 + 1 / rest)
    c33 = 12 / (timber.E_x * b) * (1 / h1**3 + 1 / rest**3)
    c13 = 6 / (timber.E_x * b) * (1 / h1**2 - 1 / rest**2)
    return ClosureWork(
        sliding=(c11 * forces.V_s + c13 * forces.M_s) * forces.V_s / (2 * b),
        opening=c22 * forces.N_s**2 / (2 * b),
        rotation=(c13 * forces.V_s + c33 * forces.M_s) * forces.M_s / (2 * b),
    )


def release_rates(work: ClosureWork) -> tuple[float, float]:
    """Eq. 23 and 24: G_I and G_II in N/mm. Negative work is left out, as under eq. 25."""
    return (math.sqrt(work.opening) + math.sqrt(max(work.rotation, 0.0))) ** 2, max(work.sliding, 0.0)


def load_factor(work: ClosureWork, timber: Timber, exponent: float = 0.5) -> float:
    """Eq. 25 with m = n = `exponent`: the factor on the load at which the crack grows, or inf."""
    mode_one, mode_two = release_rates(work)
    used = (mode_one / timber.G_Ic) ** exponent + (mode_two / timber.G_IIc) ** exponent
    return float(used ** (-0.5 / exponent)) if used else math.inf
