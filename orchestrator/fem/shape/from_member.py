"""Turns a member in mm into its shape in depths.

Stored solves are found by the shape, so the rounding of every number here must stay as it is.
"""

from functools import lru_cache
from itertools import pairwise

from orchestrator.beams.case_input import CaseInput, Moduli
from orchestrator.beams.member import EndNotch, Hole, Member, Section, middle_of, ratio, row_positions
from orchestrator.beams.reader import web_top
from orchestrator.beams.statics import LineLoad, PointLoad
from orchestrator.fem.shape.geometry import (
    Bearing,
    Interval,
    Layer,
    NotchCut,
    NotchedEnd,
    Segment,
    Shape,
    WholeBeam,
    rounded_place,
)
from orchestrator.fem.shape.reinforcement import reinforced

# In depths, after Danielsson and Gustafsson 2011, sections 4.1 and 4.2, extended to long and several holes.
_LEAST_REACH = 0.75  # of the criteria, from the middle of the holes
_REACH_BEYOND_EDGE = 0.5
_BEYOND_REACH = 0.75  # to the end of a segment
_BEYOND_NOTCH = 2.5  # the full section that is modelled


def shape_of(beam: CaseInput) -> Shape:
    member, refinement = beam.member, ratio(beam.refinement)
    layers = _layers(member.section, beam.moduli)
    if member.notch:
        return _notched_end(member, member.notch, layers, refinement)
    windows: tuple[Interval, ...] = ()
    if beam.tables.holes and len(member.holes) > 1:
        holes = _unlike_holes(member)
        windows = _windows(holes)
        reach = max(-windows[0].start, windows[-1].end)
    else:
        count, spacing = len(member.holes), ratio(beam.hole_spacing, member.section.depth)
        holes = _row(count, spacing, *_sizes(member.holes[0], member.section.depth))
        reach = _reach(count * holes[0].length + (count - 1) * spacing)
    if member.is_whole_beam:
        return reinforced(_whole_beam(member, layers, holes, windows, reach, refinement), beam)
    end = ratio(reach + _BEYOND_REACH)
    return reinforced(Segment(layers, holes, -end, end, reach, refinement, windows=windows), beam)


def _sizes(hole: Hole, depth: float) -> tuple[float, float, float, float]:
    return (
        ratio(hole.length, depth),
        ratio(hole.height, depth),
        ratio(hole.radius, depth),
        ratio(hole.offset, depth),
    )


def _reach(length: float) -> float:
    """Return how far the criteria look from the middle of a hole, or of a row, of this length."""
    return ratio(max(_LEAST_REACH, length / 2 + _REACH_BEYOND_EDGE))


def _unlike_holes(member: Member) -> tuple[Hole, ...]:
    depth, middle = member.section.depth, middle_of(member.holes)
    return tuple(
        Hole(rounded_place((hole.position - middle) / depth), *_sizes(hole, depth)) for hole in member.holes
    )


def _windows(holes: tuple[Hole, ...]) -> tuple[Interval, ...]:
    """Share the union of the holes' windows among them. Two that overlap meet in the middle of the gap."""
    starts = [hole.position - _reach(hole.length) for hole in holes]
    ends = [hole.position + _reach(hole.length) for hole in holes]
    for index, (left, right) in enumerate(pairwise(holes)):
        if ends[index] >= starts[index + 1]:
            middle = (left.right + right.left) / 2
            ends[index] = starts[index + 1] = middle
    return tuple(
        Interval(rounded_place(start), rounded_place(end)) for start, end in zip(starts, ends, strict=True)
    )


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
    member: Member,
    layers: tuple[Layer, ...],
    holes: tuple[Hole, ...],
    windows: tuple[Interval, ...],
    reach: float,
    refinement: float,
) -> WholeBeam:
    depth = member.section.depth
    origin = member.holes[0].position - holes[0].position * depth

    def place(x: float) -> float:
        return rounded_place((x - origin) / depth)

    bearings, lines = [], []
    for support in member.supports:
        bearings.append(Bearing(place(support.position), -0.5, ratio(support.bearing_length, depth)))
    for load in member.loads:
        if isinstance(load, PointLoad):
            bearings.append(Bearing(place(load.position), 0.5, ratio(load.bearing_length, depth)))
        elif isinstance(load, LineLoad):
            lines.append(Interval(place(load.start), place(load.end)))
    left, right = place(member.left), place(member.right)
    return WholeBeam(
        layers,
        holes,
        left,
        right,
        reach,
        refinement,
        tuple(bearings),
        line_loads=tuple(lines),
        windows=windows,
    )


def _notched_end(member: Member, notch: EndNotch, layers: tuple[Layer, ...], refinement: float) -> NotchedEnd:
    depth, (support,) = member.section.depth, member.supports
    cut = NotchCut(ratio(notch.depth - depth / 2, depth), ratio(notch.taper, depth))
    support_x = ratio(support.position - notch.position, depth)
    bearing = Bearing(support_x, cut.y, ratio(support.bearing_length, depth))
    left, right = ratio(member.left - notch.position, depth), ratio(cut.taper + _BEYOND_NOTCH)
    return NotchedEnd(layers, (), left, right, _LEAST_REACH, refinement, (bearing,), cut)
