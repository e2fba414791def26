"""A glulam beam with a notch at its end, on the side of the support."""

import math
from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.glulam import GLULAM, TIMBER_PARAMETERS
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.loading import Arrangement, Loading
from orchestrator.beams.member import EndNotch, Member, Section
from orchestrator.beams.statics import SectionForces, SegmentLoad, Support
from surrogates.support.limits import above, outside

_PARAMETERS = {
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


NOTCH = replace(GLULAM, parameters=_PARAMETERS | TIMBER_PARAMETERS, arrangement=_notched_end, finish=None)
