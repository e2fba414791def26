"""From characteristic strengths to design strengths, by EN 1995-1-1 as secondary sources give it."""

from orchestrator.codes.equation import Equation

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
