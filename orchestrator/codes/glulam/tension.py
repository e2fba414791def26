"""Tension across the grain beside a hole (Graz thesis, 2-1.2.3).

V and M enter by their size, so hogging is treated like sagging. The rule has no term for an axial force.
"""

from orchestrator.beams.statics import SectionForces
from orchestrator.codes.equation import Equation, Working, graz

_FORCE, _STRESS = graz("eq. 2.8"), graz("eq. 2.7")

HEIGHT = Equation("h_e", "h_d", "mm", "Height of the hole in the rule", _FORCE)
HEIGHT_ROUND = Equation("h_e", "0.7 * h_d", "mm", "Height of a round hole in the rule", _FORCE)
CHORD = Equation("h_r", "min(h_ro, h_ru)", "mm", "Timber beyond the crack", _FORCE)
CHORD_ROUND = Equation("h_r", "min(h_ro, h_ru) + 0.15 * h_d", "mm", "Timber beyond the crack", _FORCE)
FORCE = Equation(
    "F_t90",
    "abs(V) * h_e / (4 * h) * (3 - (h_e / h)**2) + 0.008 * abs(M) / h_r",
    "N",
    "Force across the grain",
    _FORCE,
)
WORSE_EDGE = Equation("F_t90", "max(F_left, F_right)", "N", "The worse edge", _FORCE)

LENGTH = Equation("l_t90", "0.5 * (h_d + h)", "mm", "Length under tension", _STRESS)
LENGTH_ROUND = Equation("l_t90", "0.35 * h_d + 0.5 * h", "mm", "Length under tension", _STRESS)
# The thesis adds this bound without saying for which code. The German annex does not have it.
SHORT_LENGTH = Equation("l_t90", "min(l_t90, 1.5 * h_d)", "mm", "Length under tension, bounded", _STRESS)
DEPTH_FACTOR = Equation("k_t90", "min(1, sqrt(450 / h))", "", "Depth factor", _STRESS)


def stress_equation(factors: str) -> Equation:
    """Return eq. 2.7 with the factors that one code applies to the area 0.5 l_t90 b."""
    text = f"F_t90 / (0.5 * l_t90 * b{factors})"
    return Equation("sigma_t90", text, "MPa", "Stress across the grain", _STRESS)


def tensile_force(work: Working, is_round: bool, left: SectionForces, right: SectionForces) -> float:
    """Return F_t90 in N from the section forces at the hole's two edges."""
    work.find(HEIGHT_ROUND if is_round else HEIGHT)
    work.find(CHORD_ROUND if is_round else CHORD)
    for side, forces in (("left", left), ("right", right)):
        work.find(FORCE, f"F_{side}", f"{side} edge", V=forces.V, M=forces.M)
    return work.find(WORSE_EDGE)


def tensile_stress(work: Working, is_round: bool, stress: Equation) -> float:
    """Return the stress in MPa that is compared with f_t90, once `work` knows F_t90."""
    work.find(LENGTH_ROUND if is_round else LENGTH)
    if "k_t90" in stress.expression.names:
        work.find(DEPTH_FACTOR)
    return work.find(stress)
