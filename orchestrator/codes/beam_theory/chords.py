"""How the two chords of a hole share the section forces (Danielsson and Gustafsson 2015, section 2.2).

Units are mm, N and MPa. Tension and sagging are positive, and V = dM/dx.
"""

from orchestrator.beams.statics import SectionForces
from orchestrator.codes.beam_theory.crack_closure import Timber

SHEAR_FACTOR = 5 / 6


def chord_height(clear: float, radius: float) -> float:
    """Eq. 1 and 2: the timber beside the hole, and that up to the crack plane in its rounded corner."""
    return clear + 0.3 * radius


def chord_length(hole_length: float, h1: float) -> float:
    """Section 2.2: L = a + 0.5 h1, where the addition stands for the elastic clamping."""
    return hole_length + 0.5 * h1


def sway_stiffness(height: float, length: float, timber: Timber) -> float:
    """Return shear force per width and sway, in MPa, of a Timoshenko beam whose ends cannot rotate."""
    slenderness = length / height
    return 1 / (slenderness**3 / timber.E_x + slenderness / (SHEAR_FACTOR * timber.G_xy))


def upper_chord_forces(
    whole: SectionForces, h: float, h1: float, h2: float, length: float, timber: Timber
) -> SectionForces:
    """Return the forces at the right end of the upper chord, from those of the whole section there.

    Both end sections stay plane. So the chords sway alike, and at mid-length they bend as one net section.
    """
    upper, lower = (sway_stiffness(height, length, timber) for height in (h1, h2))
    shear = whole.V * upper / (upper + lower)
    y1, y2 = (h - h1) / 2, (h2 - h) / 2
    centroid = (h1 * y1 + h2 * y2) / (h1 + h2)
    inertia = (h1**3 + h2**3) / 12 + h1 * (y1 - centroid) ** 2 + h2 * (y2 - centroid) ** 2
    gradient = (whole.M - whole.V * length / 2 + whole.N * centroid) / inertia
    return SectionForces(
        N=h1 * (whole.N / (h1 + h2) - gradient * (y1 - centroid)),
        V=shear,
        M=gradient * h1**3 / 12 + shear * length / 2,
    )
