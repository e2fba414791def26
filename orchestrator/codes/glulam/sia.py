"""SIA 265:2012 as the Graz thesis reports it: shear together with stress across the grain, and its limits."""

from orchestrator.codes.equation import Equation, graz
from orchestrator.codes.glulam.limits import SUPPORT, chord, hole_height, hole_length, spacing

# sigma_t90 is positive in tension. Without any stress the left side is (f_c90 / (f_c90 + f_t90))^2, not 0.
INTERACTION = Equation(
    "eta",
    "((f_c90d + sigma_t90) / (f_c90d + f_t90d))**2"
    " + (tau_max / f_vd)**2 * (1 - (f_c90d / (f_c90d + f_t90d))**2)",
    "",
    "Interaction",
    graz("eq. 2.10"),
)

# Table 2.1 has SIA's limits for reinforced holes only.
_REINFORCED = (hole_length("min(h, 2.5 * h_d)"), chord("0.25 * h"), spacing("max(h, 300)"), SUPPORT)
INTERNAL = (hole_height("0.3 * h"), *_REINFORCED)
EXTERNAL = (hole_height("0.4 * h"), *_REINFORCED)
