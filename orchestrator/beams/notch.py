"""A glulam beam with a notch at its end, on the side of the support."""

from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.beam import Layout
from orchestrator.beams.glulam import GLULAM, TIMBER_PARAMETERS
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.loading import Loading
from orchestrator.beams.shape import Holes, Layer, Notch, ratio

_PARAMETERS = {
    "depth": Parameter("mm"),
    "notch_depth": Parameter("mm"),
    "notch_distance": Parameter("mm"),
    "notch_slope": Parameter("-", 0.0),
    "bearing_length": Parameter("mm", 50.0),
    "overhang": Parameter("mm"),
    "mesh_refinement": Parameter("-", 1.0),
}
# In depths: the full section that is modelled beyond the notch, and the reach of the criteria.
_BEYOND, _REACH = 2.5, 0.75


def _layout(inputs: Inputs, depth: float, timber: Layer) -> Layout:
    cut, distance = inputs.positive("notch_depth"), inputs.positive("notch_distance")
    slope, bearing = inputs.not_negative("notch_slope"), inputs.positive("bearing_length")
    overhang = inputs.number("overhang", bearing / 2)
    if not 0.01 * depth <= cut <= 0.95 * depth:
        raise InvalidCase(f"the notch does not fit: notch_depth {cut:g} must be 1 to 95 % of the depth")
    if not depth / 1000 <= bearing <= 2 * min(distance, overhang):
        raise InvalidCase(
            f"the bearing does not fit: half of bearing_length, {bearing / 2:g}, is more than "
            "notch_distance or overhang, or it is under depth / 2000"
        )
    if distance + overhang + slope * cut > 50 * depth:
        raise InvalidCase("the notch is more than 50 depths long")
    level, taper = ratio(cut - depth / 2, depth), ratio(slope * cut, depth)
    notch = Notch(level, taper, ratio(-distance, depth), ratio(bearing, depth))
    loading = Loading((1.0,), 1.0, False, ratio(-distance - overhang, depth), ratio(taper + _BEYOND), _REACH)
    return Layout(Holes(0.0, 0.0, 0.0, level, count=0), loading, notch)


NOTCH = replace(GLULAM, parameters=_PARAMETERS | TIMBER_PARAMETERS, layout=_layout, finish=None)
