"""The force in inclined rods at a central round hole: a reconstruction, not a rule of any code.

The thesis's own equations (3.68, 3.83, 3.94) are not implemented. This is the sum of its eq. 2.18 and 2.19:
the moment and the shear flow that the hole interrupts. V and M are those at the hole's centre.
"""

from orchestrator.codes.equation import Equation, Working, graz

ANGLES = (40.0, 45.0)  # The sum does not follow the angle, so it is offered only for those that were tested.

LEVER = Equation(
    "h_ef", "(h_d + 2 * a_1c) / cos(radians(alpha))", "mm", "Lever arm of the rods", graz("eq. 3.76")
)
MOMENT = Equation("M_hole", "abs(M) * (h_d / h)**3", "N mm", "Moment that the hole cuts", graz("eq. 2.18"))
SHEAR = Equation("S_hole", "1.5 * abs(V) * h_d / h", "N", "Shear flow that the hole cuts", graz("eq. 2.19"))
FORCE = Equation("F_45", "M_hole / h_ef + S_hole", "N", "Force by the sum", graz("eq. 2.17, reconstructed"))
GOVERNING = Equation(
    "F_r", "max(F_45, F_t90 / sin(radians(alpha)))", "N", "Force in one row, at least F_t90 across", "statics"
)


def rod_force(work: Working) -> float:
    """Return the force in N in the row of rods on one side of the hole."""
    for equation in (LEVER, MOMENT, SHEAR):
        work.find(equation)
    return work.find(FORCE)
