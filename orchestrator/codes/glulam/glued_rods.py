"""The glue line of glued-in rods (Graz thesis, 2-1.4.2 and table 2.3)."""

from orchestrator.codes.equation import Equation, graz
from surrogates.support.limits import above

# Our own form of the equation: the force spread evenly over the rods' surface.
BOND_STRESS = Equation(
    "tau_ef",
    "F_r / (n * pi * d_r * l_ef)",
    "MPa",
    "Shear in the glue line",
    graz("eq. 2.14, in our own form"),
)

_TABLE = tuple(
    (longest, Equation("f_k1k", text, "MPa", "Strength of the glue line", graz("table 2.3")))
    for longest, text in ((250, "4.0"), (500, "5.25 - 0.005 * l_ef"), (1000, "3.5 - 0.0015 * l_ef"))
)


def bond_strength(length: float) -> Equation | None:
    """Return the row of table 2.3 for a glued length in mm, or None beyond the table's end."""
    return next((equation for longest, equation in _TABLE if not above(length, longest)), None)
