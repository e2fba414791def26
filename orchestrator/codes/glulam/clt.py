"""Shear in a beam of cross-laminated timber (Graz thesis, 2-1.5.2.1).

For eq. 2.20 and 2.21 we use beam theory on the sections that the text names. The shear in the crossing
areas and Flaig's factors k1 to k5 for holes are not implemented.
"""

from orchestrator.codes.equation import Equation, graz

F_VGROSSK = 3.5  # MPa, after Blass and Flaig

_GROSS, _NET = graz("eq. 2.20, in our own form"), graz("eq. 2.21, in our own form")

GROSS = Equation("tau", "1.5 * abs(V) / (h_n * (t_l + t_q))", "MPa", "Shear on all layers", _GROSS)
NET = Equation("tau", "1.5 * abs(V) / (h_n * min(t_l, t_q))", "MPa", "Shear on the thinner direction", _NET)
