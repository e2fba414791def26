"""Glued and screwed rods: anchorage, spacings, steel, bond and force (Graz thesis, 2-1.4.2).

There is one row of n rods on each side of the hole. A row is driven from the face nearer to its crack: from
the top (index o) or from the soffit (u). alpha is the angle to the grain, l_r the length, d_r the diameter.
"""

from orchestrator.codes.equation import Equation, Working, graz
from orchestrator.codes.glulam.limits import Limit, at_least, at_most
from surrogates.support.limits import above

_RULES = graz("2-1.4.2")

TO_CRACK = Equation("l_ad", "h_c", "mm", "Length from the face to the crack", _RULES)
TO_CRACK_ROUND = Equation("l_ad", "h_c + 0.15 * h_d", "mm", TO_CRACK.meaning, graz("eq. 3.59"))
TO_CRACK_INCLINED = Equation(
    "l_ad", "(h_c + 0.15 * h_d) / sin(radians(alpha))", "mm", TO_CRACK.meaning, graz("eq. 3.63")
)
ANCHORAGE = Equation(
    "l_ef", "min(l_ado, l_adu, l_r - max(l_ado, l_adu))", "mm", "Shortest anchorage", graz("eq. 3.64")
)
# Where V vanishes, both cracks can start near one face, so a row must also hold the crack far from its head.
ANCHORAGE_AT_EITHER_CRACK = Equation(
    "l_ef",
    "min(l_ado, l_adu) - (h - l_r)",
    "mm",
    "Anchorage beyond the farther crack",
    graz("eq. 3.64, applied to either crack"),
)
STEEL = Equation("F_td", "f_tensk / gamma_R", "N", "Design tensile capacity of one rod", graz("eq. 3.60"))

DIAMETER = at_most("d_r", "rod diameter", "20", _RULES)
# A rod through the whole depth cannot be longer; its anchorage is checked as it is.
LENGTH = at_least("l_r", "rod length", "min(2 * max(l_ado, l_adu), h)", _RULES)


def _spacings(to_hole: float, between: float, to_face: float, source: str) -> tuple[Limit, Limit]:
    return (
        at_least("a_1c", "rod axis to the hole", f"{to_hole} * d_r", source),
        at_least("b", "width for the rods", f"2 * {to_face} * d_r + (n - 1) * {between} * d_r", source),
    )


GLUED_SPACINGS = _spacings(2.5, 4, 2.5, _RULES)
SCREW_SPACINGS = _spacings(2.5, 2.5, 3, graz("3-7.1.3, after ETA-11/0190"))
INCLINED_SCREW_SPACINGS = _spacings(5, 2.5, 3, graz("3-7.1.4, after ETA-11/0190"))

# In diameters: the codes space screws like glued rods. Only a screw's own approval allows a smaller a_2.
SCREWS_APART = 4.0
SCREW_WIDTH = at_least(
    "b",
    "width for the rods",
    "max(5 * d_r + (n - 1) * a_2, 6 * d_r + (n - 1) * 2.5 * d_r)",
    graz("2-1.4.2 and 3-7.1.3"),
)

VERTICAL_TO_HOLE = at_most(
    "a_1c", "rod axis to the hole", "4 * d_r", "DIN EN 1995-1-1/NA, after Swedish Wood"
)
# In diameters: the largest distance from the hole that the thesis names for any rod.
FARTHEST = 5.0


def lengths_to_cracks(work: Working, is_round: bool, inclined: bool) -> None:
    equation = TO_CRACK_INCLINED if inclined else TO_CRACK_ROUND if is_round else TO_CRACK
    work.find(equation, "l_ado", "upper crack", h_c=work["h_ro"])
    work.find(equation, "l_adu", "lower crack", h_c=work["h_ru"])


def net_bending(inclined: bool) -> Equation:
    """Return the bending stress in the section that the rods' bores weaken, after the idea of eq. 3.70."""
    modulus = "(W_n * (1 - n * d_r / b))" if inclined else "((b - n * d_r) * h**2 / 6)"
    return Equation("sigma_m", f"M_r / {modulus}", "MPa", "Bending stress", "statics")


# The glue line of glued-in rods, in our own form: the force spread evenly over the rods' surface.
BOND_STRESS = Equation(
    "tau_ef",
    "F_r / (n * pi * d_r * l_ef)",
    "MPa",
    "Shear in the glue line",
    graz("eq. 2.14, in our own form"),
)

_BOND_STRENGTHS = tuple(
    (longest, Equation("f_k1k", text, "MPa", "Strength of the glue line", graz("table 2.3")))
    for longest, text in ((250, "4.0"), (500, "5.25 - 0.005 * l_ef"), (1000, "3.5 - 0.0015 * l_ef"))
)


def bond_strength(length: float) -> Equation | None:
    """Return the row of table 2.3 for a glued length in mm, or None beyond the table's end."""
    return next((equation for longest, equation in _BOND_STRENGTHS if not above(length, longest)), None)


# Fully threaded screws and screwed-in rods (3-7.1.3 and 3-7.1.4).
WITHDRAWAL = Equation(
    "R_axk",
    "k_ax * f_axk * d_r * l_ef * (rho_k / 350)**0.8",
    "N",
    "Withdrawal capacity of one screw",
    graz("eq. 3.60"),
)
THREAD_STRENGTH = Equation(
    "f_1k",
    "0.52 * d_r**-0.5 * l_ef**-0.1 * rho_k**0.8",
    "MPa",
    "Withdrawal strength of a threaded rod",
    graz("eq. 3.65"),
)
THREAD_WITHDRAWAL = Equation(
    "R_axk", "f_1k * d_r * l_ef", "N", "Withdrawal capacity of one rod", graz("eq. 3.66")
)


# The force in inclined rods at a central round hole is a reconstruction, not a rule of any code. The thesis's
# own equations (3.68, 3.83, 3.94) are not implemented. This is the sum of its eq. 2.18 and 2.19: the moment
# and the shear flow that the hole interrupts. V and M are those at the hole's centre.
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
