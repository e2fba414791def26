"""Bending stress at a hole, with the chords' secondary moment (Graz thesis, 2-1.2.1).

Sagging and tension are positive, and N acts at mid-depth. The thinner chord governs both terms of eq. 2.1.
"""

from orchestrator.codes.equation import Equation, Working, graz

_SUM, _CHORD, _ROUND = graz("eq. 2.1"), graz("eq. 2.2"), graz("eq. 3.37")

GROSS = Equation("sigma_m", "6 * abs(M) / (b * h**2)", "MPa", "Bending stress", graz("eq. 3.14"))
CENTROID = Equation(
    "z_s",
    "(h_ru**2 / 2 + h_ro * (h - h_ro / 2)) / (h_ro + h_ru)",
    "mm",
    "Net centroid above the soffit",
    _SUM,
)
INERTIA = Equation(
    "I_n",
    "b * (h**3 - h_d**3) / 12 - b * h * h_d / (h - h_d) * ((h_ru - h_ro) / 2)**2",
    "mm4",
    "Net second moment of area",
    _SUM,
)
MODULUS = Equation("W_n", "I_n / max(z_s, h - z_s)", "mm3", "Net section modulus", _SUM)

CHORD = Equation("h_c", "min(h_ro, h_ru)", "mm", "Thinner chord", _CHORD)
CHORD_ROUND = Equation("h_c", "min(h_ro, h_ru) + 0.15 * h_d", "mm", "Thinner chord at 45 degrees", _ROUND)
CHORD_MODULUS = Equation("W_c", "b * h_c**2 / 6", "mm3", "Its section modulus", _SUM)
SECONDARY = Equation("M_c", "abs(V) * (a / 2) * h_c / (h - h_d)", "N mm", "Secondary moment", _CHORD)
SECONDARY_ROUND = Equation(
    "M_c", "abs(V) * (0.7 * a / 2) * h_c / (h - 0.7 * h_d)", "N mm", "Secondary moment", _CHORD
)
STRESS = Equation("sigma_m", "abs(M) / W_n + M_c / W_c", "MPa", "Bending stress", _SUM)
STRESS_WITH_N = Equation(
    "sigma_m", "abs(M + N * (z_s - h / 2)) / W_n + M_c / W_c", "MPa", "Bending stress", f"{_SUM}; statics"
)
NET_STRESS = Equation("sigma_m", "abs(M) / W_n", "MPa", "Bending stress", _SUM)
NET_STRESS_WITH_N = Equation(
    "sigma_m", "abs(M + N * (z_s - h / 2)) / W_n", "MPa", "Bending stress", f"{_SUM}; statics"
)
WORSE_EDGE = Equation("sigma_m", "max(sigma_left, sigma_right)", "MPa", "The worse edge", _SUM)
AXIAL = Equation("sigma_0", "abs(N) / (b * (h - h_d))", "MPa", "Axial stress on the net section", "statics")


def net_modulus(work: Working) -> float:
    """Return W_n in mm3, for a hole at any height."""
    work.find(CENTROID)
    work.find(INERTIA)
    return work.find(MODULUS)


def chord_modulus(work: Working, is_round: bool) -> float:
    work.find(CHORD_ROUND if is_round else CHORD)
    return work.find(CHORD_MODULUS)
