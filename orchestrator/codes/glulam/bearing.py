"""Compression across the grain at a support, with and without screws (Graz thesis, 3-7.1.1).

R is the reaction, l_s the bearing length. n_0 by n_90 screws, a_1 apart, are threaded over l_ef.
"""

from orchestrator.codes.equation import Equation, Working, graz
from orchestrator.codes.glulam.rods import WITHDRAWAL

E_STEEL = 210_000.0

STRESS = Equation("sigma_c90", "R / (b * l_s)", "MPa", "Bearing stress", graz("eq. 3.16"))

PLASTIC = Equation("N_plk", "pi * d_1**2 / 4 * f_yk", "N", "Yield load of the core", graz("eq. 3.23"))
INERTIA = Equation("I_s", "pi * d_1**4 / 64", "mm4", "Second moment of the core", graz("eq. 3.25"))
BUCKLING = Equation("N_kik", "sqrt(c_h * E_s * I_s)", "N", "Buckling load in the timber", graz("eq. 3.24"))
SLENDERNESS = Equation(
    "lambda_k", "sqrt(N_plk / N_kik)", "", "Slenderness", graz("eq. 3.22, in our own form")
)
CURVE = Equation(
    "k", "0.5 * (1 + 0.49 * (lambda_k - 0.2) + lambda_k**2)", "", "Buckling curve", graz("eq. 3.21")
)
REDUCTION = Equation(
    "kappa_c", "min(1, 1 / (k + sqrt(k**2 - lambda_k**2)))", "", "Buckling factor", graz("eq. 3.20")
)
TIP_LENGTH = Equation(
    "l_ef2", "l_ef + (n_0 - 1) * a_1 + min(l_ef, a_1c)", "mm", "Length at the screw tips", graz("eq. 3.26")
)
AT_CONTACT = Equation(
    "R_1",
    "k_c90 * b * l_s * f_c90k + n_0 * n_90 * min(R_axk, kappa_c * N_plk)",
    "N",
    "Timber and screws",
    graz("eq. 3.18"),
)
AT_TIPS = Equation("R_2", "b * l_ef2 * f_c90k", "N", "Timber at the screw tips", graz("eq. 3.18"))
CAPACITY = Equation("R_c90k", "min(R_1, R_2)", "N", "Capacity of the support", graz("eq. 3.18"))


def screwed_capacity(work: Working) -> float:
    """Return the characteristic capacity in N of a support with screws at right angles to the grain."""
    work.find(WITHDRAWAL, k_ax=1.0)
    for equation in (PLASTIC, INERTIA, BUCKLING, SLENDERNESS, CURVE, REDUCTION, TIP_LENGTH):
        work.find(equation, E_s=E_STEEL)
    work.find(AT_CONTACT)
    work.find(AT_TIPS)
    return work.find(CAPACITY)
