"""Turns a member in mm into its shape in depths.

Stored solves are found by the shape, so the rounding of every number here must stay as it is.
"""

from functools import lru_cache

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.description import Description, Moduli
from orchestrator.beams.holes import web_top
from orchestrator.beams.member import EndNotch, Hole, Member, Section, are_alike, row_positions
from orchestrator.beams.rounding import ratio
from orchestrator.beams.statics import PointLoad
from orchestrator.fem.shape import Bearing, Layer, NotchCut, NotchedEnd, Segment, Shape, WholeBeam
from orchestrator.fem.shaping_reinforcement import reinforced

# In depths, after Danielsson and Gustafsson 2011, sections 4.1 and 4.2, extended to long and several holes.
_LEAST_REACH = 0.75  # of the criteria, from the middle of the holes
_REACH_BEYOND_EDGE = 0.5
_BEYOND_REACH = 0.75  # to the end of a segment
_BEYOND_NOTCH = 2.5  # the full section that is modelled


def shape_of(beam: Description) -> Shape:
    """The holes must be one row: alike, and `hole_spacing` apart."""
    member, refinement = beam.member, ratio(beam.refinement)
    layers = _layers(member.section, beam.moduli)
    if member.notch:
        return _notched_end(member, member.notch, layers, refinement)
    depth = member.section.depth
    if not are_alike(member.holes):
        raise InvalidCase("the finite elements need holes of one size and offset")
    count, spacing = len(member.holes), ratio(beam.hole_spacing, depth)
    first = member.holes[0]
    sizes = [ratio(size, depth) for size in (first.length, first.height, first.radius, first.offset)]
    holes = _row(count, spacing, *sizes)
    half_extent = (count * holes[0].length + (count - 1) * spacing) / 2
    reach = ratio(max(_LEAST_REACH, half_extent + _REACH_BEYOND_EDGE))
    if member.is_whole_beam:
        return reinforced(_whole_beam(member, layers, holes, reach, refinement), beam)
    end = ratio(reach + _BEYOND_REACH)
    return reinforced(Segment(layers, holes, -end, end, reach, refinement), beam)


@lru_cache(maxsize=256)
def _row(
    count: int, spacing: float, length: float, height: float, radius: float, offset: float
) -> tuple[Hole, ...]:
    return tuple(Hole(x, length, height, radius, offset) for x in row_positions(count, length + spacing))


@lru_cache(maxsize=256)
def _layers(section: Section, moduli: Moduli) -> tuple[Layer, ...]:
    modulus = moduli.web.E_x
    web = moduli.web.over(modulus)
    if section.flanges is None or moduli.flanges is None:
        return (Layer("TIMBER", -0.5, 0.5, 1.0, web),)
    joint = web_top(section)
    width, flange = ratio(section.flanges.width, section.width), moduli.flanges.over(modulus)
    return (
        Layer("WEB", -joint, joint, 1.0, web),
        Layer("LOWER", -0.5, -joint, width, flange),
        Layer("UPPER", joint, 0.5, width, flange),
    )


def _whole_beam(
    member: Member, layers: tuple[Layer, ...], holes: tuple[Hole, ...], reach: float, refinement: float
) -> WholeBeam:
    depth = member.section.depth
    origin = member.holes[0].position - holes[0].position * depth

    def place(x: float) -> float:
        return round((x - origin) / depth, 9) + 0.0

    bearings = []
    for support in member.supports:
        bearings.append(Bearing(place(support.position), -0.5, ratio(support.bearing_length, depth)))
    for load in member.loads:
        if not isinstance(load, PointLoad):
            raise InvalidCase("the finite elements take only point loads on a whole beam")
        bearings.append(Bearing(place(load.position), 0.5, ratio(load.bearing_length, depth)))
    return WholeBeam(
        layers, holes, place(member.left), place(member.right), reach, refinement, tuple(bearings)
    )


def _notched_end(member: Member, notch: EndNotch, layers: tuple[Layer, ...], refinement: float) -> NotchedEnd:
    depth, (support,) = member.section.depth, member.supports
    cut = NotchCut(ratio(notch.depth - depth / 2, depth), ratio(notch.taper, depth))
    support_x = ratio(support.position - notch.position, depth)
    bearing = Bearing(support_x, cut.level, ratio(support.bearing_length, depth))
    left, right = ratio(member.left - notch.position, depth), ratio(cut.taper + _BEYOND_NOTCH)
    return NotchedEnd(layers, (), left, right, _LEAST_REACH, refinement, (bearing,), cut)
