"""Panels glued to both faces, centred on the hole (Graz thesis, 2-1.4.1). They carry all of F_t90."""

from orchestrator.codes.equation import Equation, graz
from orchestrator.codes.glulam.limits import at_least, at_most

F_K2K = 0.75  # MPa, the characteristic strength of the glue line (2-1.4.1.2)

_GLUE, _FIGURE = graz("eq. 2.11"), graz("2-1.4.1")

BESIDE = Equation("a_r", "(l_p - a) / 2", "mm", "Panel beside the hole", _FIGURE)
BEYOND = Equation("h_1", "(h_p - h_d) / 2", "mm", "Panel above and below the hole", _FIGURE)
GLUED_HEIGHT = Equation("h_ad", "h_1", "mm", "Glued height", _GLUE)
GLUED_HEIGHT_ROUND = Equation("h_ad", "h_1 + 0.15 * h_d", "mm", "Glued height", _GLUE)
GLUE_STRESS = Equation("tau_ef", "F_t90 / (2 * a_r * h_ad)", "MPa", "Shear in the glue line", _GLUE)
TENSION = Equation("sigma_t", "2.0 * F_t90 / (2 * a_r * t_r)", "MPa", "Peak panel stress", graz("eq. 2.12"))

# The remaining limit, h_1 <= h_r, only says that the panel ends within the beam.
LIMITS = (
    at_least("a_r", "panel beside the hole", "0.25 * a", _FIGURE),
    at_most("a_r", "panel beside the hole", "0.3 * (h_d + h)", _FIGURE),
    at_least("h_1", "panel above and below", "0.25 * a", _FIGURE),
    at_most("b", "beam width with panels", "240", _FIGURE),
)
