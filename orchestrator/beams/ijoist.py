"""An I-joist: an isotropic web between two equal orthotropic flanges."""

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.description import COMMON_PARAMETERS, BeamType, Description, Moduli
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Flanges, Section
from orchestrator.beams.stiffness import Stiffness, read_orthotropic
from surrogates.support.limits import below

_CONSTANTS = {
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


def _section(inputs: Inputs, depth: float) -> tuple[Section, Moduli]:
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


def _finish(inputs: Inputs, beam: Description) -> Description:
    return beam._replace(options=(("short_path", inputs.choice("short_path")),))


IJOIST = BeamType(
    parameters=COMMON_PARAMETERS | _CONSTANTS,
    presets={"ijoist-hermelin": _HERMELIN},
    strengths=("E_web", "f_t", "G_f"),
    section=_section,
    template="ijoist.inp.j2",
    geometry=("flange_depth", "flange_width", "web_thickness"),
    finish=_finish,
)
