"""The types of beam in a study: glulam with holes, an I-joist, and glulam with a notched end."""

import math
from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import reinforcement
from orchestrator.beams.case_input import COMMON_PARAMETERS, BeamType, CaseInput, Moduli
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.loading import Arrangement, Loading
from orchestrator.beams.materials import EN_14080, MATERIAL_CLASSES, Stiffness, read_orthotropic
from orchestrator.beams.member import EndNotch, Flanges, Member, Section
from orchestrator.beams.statics import SectionForces, SegmentLoad, Support
from surrogates.support.limits import above, below, outside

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
    **MATERIAL_CLASSES,
    **{with_fracture_values(name): _DANIELSSON | of_class for name, of_class in EN_14080.items()},
}


def _glulam_section(inputs: Inputs, depth: float) -> tuple[Section, Moduli]:
    timber = read_orthotropic(inputs, "E_x", "E_y", "G_xy", "nu_xy")
    return Section(depth, inputs.positive("width")), Moduli(timber)


GLULAM = BeamType(
    parameters=COMMON_PARAMETERS | TIMBER_PARAMETERS | reinforcement.PARAMETERS,
    presets=PRESETS,
    strengths=("E_x", "f_t90", "f_v", "G_Ic", "G_IIc", "reference_volume", "weibull_m"),
    section=_glulam_section,
    template="glulam.inp.j2",
    finish=reinforcement.reinforce,
)


_IJOIST_PARAMETERS = {
    "flange_depth": Parameter("mm"),
    "flange_width": Parameter("mm"),
    "web_thickness": Parameter("mm"),
    "E_web": Parameter("MPa"),
    "nu_web": Parameter("-"),
    "f_t": Parameter("MPa"),
    "G_f": Parameter("N/mm"),
    "flange_E_x": Parameter("MPa"),
    "flange_E_y": Parameter("MPa"),
    "flange_G_xy": Parameter("MPa"),
    "flange_nu_xy": Parameter("-"),
    "short_path": Parameter("", choices=("shortened", "point_stress", "initial_crack", "extended")),
}

# Hermelin 2006, section 2.5. The thesis gives no shear modulus of the flanges; 600 is our assumption.
_HERMELIN = {
    "flange_depth": 47.0,
    "flange_width": 47.0,
    "web_thickness": 8.0,
    "E_web": 5748.0,
    "nu_web": 0.2,
    "f_t": 30.0,
    "G_f": 3.494,
    "flange_E_x": 10700.0,
    "flange_E_y": 550.0,
    "flange_G_xy": 600.0,
    "flange_nu_xy": 0.25,
}


def _ijoist_section(inputs: Inputs, depth: float) -> tuple[Section, Moduli]:
    modulus, poisson = inputs.positive("E_web"), inputs.number("nu_web")
    if not -1 < poisson < 0.5:
        raise InvalidCase(f"impossible material: nu_web must lie between -1 and 0.5, not {poisson:g}")
    flange = read_orthotropic(inputs, "flange_E_x", "flange_E_y", "flange_G_xy", "flange_nu_xy")
    flange_depth, thickness = inputs.positive("flange_depth"), inputs.positive("web_thickness")
    if below(flange_depth, depth / 200) or not below(flange_depth, depth / 2):
        raise InvalidCase(f"flange_depth {flange_depth:g} must lie between depth / 200 and depth / 2")
    flanges = Flanges(flange_depth, inputs.positive("flange_width"))
    web = Stiffness(modulus, modulus, modulus / (2 * (1 + poisson)), poisson)
    return Section(depth, thickness, flanges), Moduli(web, flange)


def _with_short_path(inputs: Inputs, beam: CaseInput) -> CaseInput:
    return beam._replace(options=(("short_path", inputs.choice("short_path")),))


IJOIST = BeamType(
    parameters=COMMON_PARAMETERS | _IJOIST_PARAMETERS,
    presets={"ijoist-hermelin": _HERMELIN},
    strengths=("E_web", "f_t", "G_f"),
    section=_ijoist_section,
    template="ijoist.inp.j2",
    geometry=("flange_depth", "flange_width", "web_thickness"),
    finish=_with_short_path,
)


_NOTCH_PARAMETERS = {
    "depth": Parameter("mm"),
    "notch_depth": Parameter("mm"),
    "notch_distance": Parameter("mm"),
    "notch_slope": Parameter("-", 0.0),
    "bearing_length": Parameter("mm", 50.0),
    "overhang": Parameter("mm"),
    "mesh_refinement": Parameter("-", 1.0),
}


def _notched_end(inputs: Inputs, section: Section) -> Arrangement:
    """The notch's corner is at x = 0, and the reaction is 1 N. The case does not say where the beam ends."""
    depth = section.depth
    cut, distance = inputs.positive("notch_depth"), inputs.positive("notch_distance")
    slope, bearing = inputs.not_negative("notch_slope"), inputs.positive("bearing_length")
    overhang = inputs.number("overhang", bearing / 2)
    if outside(cut, 0.01 * depth, 0.95 * depth):
        raise InvalidCase(f"the notch does not fit: notch_depth {cut:g} must be 1 to 95 % of the depth")
    if outside(bearing, depth / 1000, 2 * min(distance, overhang)):
        raise InvalidCase(
            f"the bearing does not fit: half of bearing_length, {bearing / 2:g}, is more than "
            "notch_distance or overhang, or it is under depth / 2000"
        )
    if above(distance + overhang + slope * cut, 50 * depth):
        raise InvalidCase("the notch is more than 50 depths long")
    member = Member(
        section,
        left=-distance - overhang,
        right=math.inf,
        supports=(Support(-distance, bearing),),
        loads=(SegmentLoad(SectionForces(0.0, 1.0, 0.0), position=-distance),),
        notch=EndNotch(0.0, cut, slope * cut),
    )
    return Arrangement(member, Loading((1.0,), shears=(1.0,)))


NOTCH = replace(
    GLULAM, parameters=_NOTCH_PARAMETERS | TIMBER_PARAMETERS, arrangement=_notched_end, finish=None
)


BEAM_TYPES: dict[str, BeamType] = {"glulam": GLULAM, "ijoist": IJOIST, "notch": NOTCH}
