"""A glued laminated beam: one orthotropic rectangle."""

from orchestrator.beams import reinforcement
from orchestrator.beams.description import COMMON_PARAMETERS, BeamType, Moduli
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Section
from orchestrator.beams.stiffness import read_orthotropic
from orchestrator.beams.strength_classes import EN_14080

TIMBER_PARAMETERS = {
    "width": Parameter("mm"),
    "E_x": Parameter("MPa"),
    "E_y": Parameter("MPa"),
    "G_xy": Parameter("MPa"),
    "nu_xy": Parameter("-"),
    "f_t90": Parameter("MPa"),
    "f_v": Parameter("MPa"),
    "G_Ic": Parameter("N/mm"),
    "G_IIc": Parameter("N/mm"),
    "reference_volume": Parameter("mm3"),
    "weibull_m": Parameter("-"),
}

# Danielsson and Gustafsson 2011, table 1. The strengths are means at the reference volume: a code's
# characteristic f_t90k is another quantity and never replaces them.
_DANIELSSON = {
    "E_x": 13700.0,
    "E_y": 460.0,
    "G_xy": 850.0,
    "nu_xy": 0.35,
    "f_t90": 3.0,
    "f_v": 9.0,
    "G_Ic": 0.30,
    "G_IIc": 1.05,
    "reference_volume": 31250.0,
    "weibull_m": 5.0,
}


def with_fracture_values(strength_class: str) -> str:
    """Return the name of the preset that is a strength class, with what it lacks from glulam-danielsson."""
    return f"{strength_class}+glulam-danielsson"


PRESETS = {
    "glulam-danielsson": _DANIELSSON,
    # The constants of their beam theory of 2015, which needs no others.
    "glulam-danielsson-2015": {"E_x": 12000.0, "G_xy": 600.0, "G_Ic": 0.3, "G_IIc": 0.9},
    **EN_14080,
    **{with_fracture_values(name): _DANIELSSON | of_class for name, of_class in EN_14080.items()},
}


def _section(inputs: Inputs, depth: float) -> tuple[Section, Moduli]:
    timber = read_orthotropic(inputs, "E_x", "E_y", "G_xy", "nu_xy")
    return Section(depth, inputs.positive("width")), Moduli(timber)


GLULAM = BeamType(
    parameters=COMMON_PARAMETERS | TIMBER_PARAMETERS | reinforcement.PARAMETERS,
    presets=PRESETS,
    strengths=("E_x", "f_t90", "f_v", "G_Ic", "G_IIc", "reference_volume", "weibull_m"),
    section=_section,
    template="glulam.inp.j2",
    finish=reinforcement.reinforce,
)
