"""The beam theory of Danielsson and Gustafsson 2015 for a square end notch (their section 3)."""

from orchestrator.beams.statics import SectionForces
from orchestrator.codes.beam_theory.crack_closure import Timber, closure_work, crack_forces, load_factor
from orchestrator.codes.notch.geometry import NotchedSection, require_positive

# Chord heights added to the lever arm: half of what the paper adds to a chord with two clamped ends.
# The paper does not print the length that it used for a notch.
CLAMPING = 0.25


def beam_theory_capacity(notch: NotchedSection, timber: Timber, exponent: float = 0.5) -> float:
    """Return the mean shear force in N at cracking. The one chord carries all of V and M at the corner.

    The paper has `exponent` 0.5 for holes, and 1 with G_IIc = G_Ic where it compares with eq. 26.
    """
    require_positive(**timber._asdict(), exponent=exponent)
    unit = SectionForces(0.0, 1.0, notch.distance + CLAMPING * notch.remaining)
    forces = crack_forces(unit, unit, notch.depth, notch.remaining)
    work = closure_work(forces, notch.width, notch.depth, notch.remaining, timber)
    return load_factor(work, timber, exponent)
