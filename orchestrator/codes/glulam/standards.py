"""What the standards fix, from secondary sources: design values, and what sets each code's rules apart."""

import math
from dataclasses import dataclass
from typing import Literal

from orchestrator.beams.member import Hole
from orchestrator.codes.equation import Equation, Working, graz
from orchestrator.codes.glulam.limits import (
    CORNER,
    END,
    SUPPORT,
    Limit,
    chord,
    hole_height,
    hole_length,
    spacing,
)
from orchestrator.codes.glulam.tension import stress_equation
from surrogates.support.limits import above

DURATIONS = ("permanent", "long", "medium", "short", "instantaneous")
_K_MOD = {1: (0.6, 0.7, 0.8, 0.9, 1.1), 2: (0.6, 0.7, 0.8, 0.9, 1.1), 3: (0.5, 0.55, 0.65, 0.7, 0.9)}

# Where materials are combined the Graz thesis takes the largest partial factor (2-1.4.1.2). This is the
# largest of the three codes.
GAMMA_REINFORCEMENT = 1.3

SOURCE = "EN 1995-1-1, secondary source"


def k_mod(service_class: int, duration: str) -> float:
    """Return the factor on the strengths of glulam for moisture and the duration of the load."""
    return _K_MOD[service_class][DURATIONS.index(duration)]


def design_value(stem: str, gamma: str = "gamma_M", unit: str = "MPa") -> Equation:
    """Return the equation from f_vk to f_vd, for the stem "f_v"."""
    return Equation(f"{stem}d", f"k_mod * {stem}k / {gamma}", unit, "Design value", SOURCE)


F_T90D, F_C90D, F_VD, F_MD = (design_value(stem) for stem in ("f_t90", "f_c90", "f_v", "f_m"))

LVL_SIZE_EXPONENT = 0.15
# The gain of a beam under 300 mm is left out, because its upper bound is unconfirmed.
_LVL_SIZE = Equation("k_h", "min(1, (300 / h)**s)", "", "Size factor", "LVL Handbook Europe, from excerpts")
_LVL_F_MD = Equation("f_md", "k_mod * k_h * f_mk / gamma_M", "MPa", "Design value", SOURCE)


def bending_strength(work: Working) -> float:
    """Return f_md in MPa. Only the working of LVL has a size exponent `s`."""
    if "s" not in work.values:
        return work.find(F_MD)
    work.find(_LVL_SIZE)
    return work.find(_LVL_F_MD)


@dataclass(frozen=True)
class Code:
    """`plain`, `internal` and `external` are the limits without reinforcement, with rods and with panels.

    `small` is the condition under which a hole of size `d` needs only the checks on the net section.
    An opening counts as a hole only if its size is over `hole_above`, in mm.
    The two clauses say where the code has its rules for holes, if we know that.
    """

    title: str
    stress: Equation
    gamma_M: float
    small: Equation
    plain: tuple[Limit, ...]
    internal: tuple[Limit, ...]
    external: tuple[Limit, ...]
    plain_clause: str = ""
    reinforced_clause: str = ""
    hole_above: float = 0.0
    gamma_M_lvl: float = 1.2
    k_cr_confirmed: bool = False  # its crack factor in shear is the German annex's
    k_cr_across_grain: bool = False  # `stress` has a k_cr
    rod_rules_confirmed: bool = False  # the German annex's distance of rods and glue line are its own
    panel_limits_confirmed: bool = False  # the ÖNORM's limits on panels are its own
    may_bound_l_t90: bool = True  # the source's l_t90 <= 1.5 h_d may be its rule
    peak_shear: Literal["always", "rectangle with rods", "never"] = "never"  # when that check counts
    secondary_moment: bool = False  # it counts in bending at a rectangular hole

    def limits_are_advice(self, hole: Hole) -> bool:
        """Say whether an opening is too small to count as a hole. A reinforced one always counts."""
        return not (hole.rods or hole.panels) and not above(size_of(hole), self.hole_above)


def size_of(hole: Hole) -> float:
    """A rectangle is measured over its diagonal."""
    return hole.height if hole.is_round else math.hypot(hole.length, hole.height)


_DIN_PLAIN = (hole_length("0.4 * h"), chord("0.35 * h"), spacing("max(1.5 * h, 300)"))
_DIN_REINFORCED = (hole_length("min(h, 2.5 * h_d)"), chord("0.25 * h"), spacing("max(h, 300)"))

DIN_NA = Code(
    title="DIN EN 1995-1-1/NA:2010",
    stress=stress_equation(" * k_t90"),
    gamma_M=1.3,
    gamma_M_lvl=1.3,
    small=Equation("small", "d < 50", "", "Small hole", graz("2-1.1")),
    plain=(hole_height("0.15 * h"), *_DIN_PLAIN, SUPPORT, END, CORNER),
    internal=(hole_height("0.3 * h"), *_DIN_REINFORCED, SUPPORT, END, CORNER),
    external=(hole_height("0.4 * h"), *_DIN_REINFORCED, SUPPORT, END, CORNER),
    plain_clause="DIN EN 1995-1-1/NA, NA.6.7",
    reinforced_clause="DIN EN 1995-1-1/NA, NA.6.8.4",
    hole_above=50,  # DIN 1052, as pcae describes it. Unconfirmed for the annex.
    k_cr_confirmed=True,
    rod_rules_confirmed=True,
    may_bound_l_t90=False,
    peak_shear="rectangle with rods",
)


_ONORM_PLAIN = (hole_length("2.5 * h_d"), chord("0.35 * h"), spacing("max(1.5 * h, 300)"))
_ONORM_REINFORCED = (hole_length("2.5 * h_d"), chord("0.25 * h"), spacing("max(h, 300)"))

ONORM = Code(
    title="ÖNORM B 1995-1-1:2015",
    stress=stress_equation(" * k_cr * k_t90"),
    gamma_M=1.25,
    small=Equation("small", "d < min(0.1 * h, 80)", "", "Small hole", graz("2-1.1")),
    plain=(hole_height("0.15 * h"), *_ONORM_PLAIN, SUPPORT, END, CORNER),
    internal=(hole_height("0.3 * h"), *_ONORM_REINFORCED, SUPPORT, END, CORNER),
    external=(hole_height("0.4 * h"), *_ONORM_REINFORCED, SUPPORT, END, CORNER),
    k_cr_across_grain=True,
    panel_limits_confirmed=True,
    peak_shear="always",
    secondary_moment=True,
)


# Table 2.1 has one column for enBR, with or without reinforcement.
_ENBR_LIMITS = (
    hole_height("0.4 * h"),
    hole_length("h"),
    chord("0.25 * h"),
    spacing("max(h, 300)"),
    SUPPORT,
    END,
)

ENBR = Code(
    title="enBR:2007",
    stress=stress_equation(""),
    gamma_M=1.25,
    small=Equation("small", "d < 0.1 * h", "", "Small hole", graz("2-1.1")),
    plain=_ENBR_LIMITS,
    internal=_ENBR_LIMITS,
    external=_ENBR_LIMITS,
)

# By the name that beam files and studies give them.
CODES = {"din_na": DIN_NA, "onorm": ONORM, "enbr": ENBR}


# sigma_t90 is positive in tension. Without any stress the left side is (f_c90 / (f_c90 + f_t90))^2, not 0.
SIA_INTERACTION = Equation(
    "eta",
    "((f_c90d + sigma_t90) / (f_c90d + f_t90d))**2"
    " + (tau_max / f_vd)**2 * (1 - (f_c90d / (f_c90d + f_t90d))**2)",
    "",
    "Interaction",
    graz("eq. 2.10"),
)

# Table 2.1 has SIA's limits for reinforced holes only.
_SIA_REINFORCED = (hole_length("min(h, 2.5 * h_d)"), chord("0.25 * h"), spacing("max(h, 300)"), SUPPORT)
SIA_INTERNAL = (hole_height("0.3 * h"), *_SIA_REINFORCED)
SIA_EXTERNAL = (hole_height("0.4 * h"), *_SIA_REINFORCED)
