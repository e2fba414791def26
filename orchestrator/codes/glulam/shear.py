"""Shear stress in a beam with a hole (Graz thesis, 2-1.2.2). For a round hole a = h_d = its diameter."""

from orchestrator.codes.equation import Equation, graz

# From three public programs that follow the German annex. It is not in the thesis.
CRACK_FACTOR = Equation(
    "k_cr", "min(1, 2.5 / f_vk)", "", "Crack factor in shear", "DIN EN 1995-1-1/NA, secondary sources"
)

GROSS = Equation("tau", "1.5 * abs(V) / (k_cr * b * h)", "MPa", "Shear on the full section", graz("eq. 3.10"))
NET = Equation(
    "tau", "1.5 * abs(V) / (k_cr * b * (h - h_d))", "MPa", "Shear on the net section", graz("eq. 2.5")
)
CONCENTRATION = Equation(
    "k_tau", "1.85 * (1 + a / h) * (h_d / h)**0.2", "", "Concentration at the hole", graz("eq. 2.4")
)
PEAK = Equation("tau_max", "k_tau * tau", "MPa", "Peak shear stress", graz("eq. 2.3"))


# Cross-laminated timber (2-1.5.2.1). For eq. 2.20 and 2.21 we use beam theory on the sections that the text
# names. The shear in the crossing areas and Flaig's factors k1 to k5 for holes are not implemented.
CLT_F_VGROSSK = 3.5  # MPa, after Blass and Flaig

_GROSS, _NET = graz("eq. 2.20, in our own form"), graz("eq. 2.21, in our own form")

CLT_GROSS = Equation("tau", "1.5 * abs(V) / (h_n * (t_l + t_q))", "MPa", "Shear on all layers", _GROSS)
CLT_NET = Equation(
    "tau", "1.5 * abs(V) / (h_n * min(t_l, t_q))", "MPa", "Shear on the thinner direction", _NET
)
