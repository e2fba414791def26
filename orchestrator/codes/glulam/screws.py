"""Withdrawal of fully threaded screws and screwed-in rods (Graz thesis, 3-7.1.3 and 3-7.1.4)."""

from orchestrator.codes.equation import Equation, graz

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
