"""Adds a member's rods, panels or cross layers to its shape, and checks that there is room for them."""

import math
from dataclasses import replace
from itertools import pairwise

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.description import Description
from orchestrator.beams.member import Panels, Point, Rods, Section
from orchestrator.beams.rod_geometry import clearance, rod_axes
from orchestrator.beams.rounding import ratio
from orchestrator.beams.stiffness import Stiffness
from orchestrator.fem.shape import BondedLayer, Layer, RodLine, Segment, Shape

_MARGIN = 0.01  # depths: the least strip beside a panel's edge that is meshed
_END_ROOM = 0.25  # depths between reinforcement and the loaded end of a segment


def reinforced(shape: Shape, beam: Description) -> Shape:
    """Every hole has the rods of the first, and the panels of the first cover them all."""
    section, first = beam.member.section, beam.member.holes[0]
    if section.cross_layers:
        return replace(shape, overlay=_cross_layers(section, shape.web.stiffness))
    if first.rods:
        lines = tuple(line for rods in first.rods for line in _rod_lines(shape, rods, beam))
        places = [x for line in lines for x, _ in (line.start, line.end)]
        return _with_room_for("a rod", places, replace(shape, rods=lines))
    if first.panels and beam.moduli.panels:
        stiffness = beam.moduli.panels.over(beam.moduli.web.E_x)
        panel = _panel(shape, first.panels, section, stiffness)
        places = [-panel.half_length - _MARGIN, panel.half_length + _MARGIN]
        return _with_room_for("the panel", places, replace(shape, overlay=panel))
    return shape


def _with_room_for(what: str, places: list[float], shape: Shape) -> Shape:
    """Lengthen a segment to hold these values of x. A whole beam must hold them as it is."""
    if isinstance(shape, Segment):
        end = ratio(max(shape.right, max(map(abs, places)) + _END_ROOM))
        return replace(shape, left=-end, right=end)
    if min(places) <= shape.left or max(places) >= shape.right:
        raise InvalidCase(f"{what} lies outside the beam: it runs past the beam's end")
    return shape


def _cross_layers(section: Section, timber: Stiffness) -> BondedLayer:
    """The layers along the beam stay the timber that the criteria judge; the others are overlaid."""
    thickness = ratio(section.cross_layers, section.width - section.cross_layers)
    turned = Stiffness(timber.E_y, timber.E_x, timber.G_xy, ratio(timber.nu_xy * timber.E_y, timber.E_x))
    return BondedLayer(Layer("CROSS", -0.5, 0.5, thickness, turned), math.inf)


def _panel(shape: Shape, panels: Panels, section: Section, stiffness: Stiffness) -> BondedLayer:
    half_length = ratio(panels.length / 2, section.depth)
    level = ratio(panels.centre[1], section.depth) if panels.centre else shape.holes[0].offset
    half_height = panels.height / section.depth / 2
    bottom, top = _panel_edge(level, half_height, -1), _panel_edge(level, half_height, 1)
    for hole in shape.holes:
        above_or_below = min(top - hole.offset, hole.offset - bottom) - hole.height / 2
        beside = half_length - max(-hole.left, hole.right)
        if min(above_or_below, beside) < _MARGIN:
            raise InvalidCase(
                "the panel does not cover the holes: panel_length and panel_height are outer sizes"
            )
    both_faces = ratio(2 * panels.thickness, section.width)
    return BondedLayer(Layer("PANEL", bottom, top, both_faces, stiffness), half_length)


def _panel_edge(level: float, half_height: float, side: int) -> float:
    # A sliver between the panel and the beam's face could not be meshed.
    if 0.5 - side * level - half_height < _MARGIN / 10:
        return side / 2
    return ratio(level + side * half_height)


def _rod_lines(shape: Shape, rods: Rods, beam: Description) -> list[RodLine]:
    """Return the lines of one diagonal's rods at every hole."""
    depth = beam.member.section.depth
    timber = beam.moduli.web.E_x * beam.member.section.width
    axial = ratio(rods.count * rods.axial_stiffness, timber * depth)
    per_length = rods.bond_stiffness * math.pi * rods.diameter
    bond = ratio(rods.count * per_length * depth, timber)
    length = None if rods.length is None else rods.length / depth
    in_depths = Rods(
        rods.diameter / depth,
        rods.count,
        length,
        rods.distance / depth,
        rods.angle,
        rods.glued,
        rods.diagonal,
    )
    lines = []
    for index, hole in enumerate(shape.holes):
        for start, end in rod_axes(hole, in_depths, 1.0, beam.loading.sense):
            lines.append(
                RodLine(_rounded(start), _rounded(end), axial, bond, rods.count, rods.diagonal, index)
            )
    _refuse_collisions(shape, lines, in_depths, beam.loading.sense)
    return lines


def _rounded(point: Point) -> Point:
    return round(point[0], 9) + 0.0, round(point[1], 9) + 0.0


def _refuse_collisions(shape: Shape, lines: list[RodLine], rods: Rods, sense: int) -> None:
    for line in lines:
        left, right = sorted((line.start[0], line.end[0]))
        for index, hole in enumerate(shape.holes):
            if index == line.hole or hole.right < left - rods.diameter or right + rods.diameter < hole.left:
                continue
            if clearance((line.start, line.end), hole) <= rods.diameter / 2:
                raise InvalidCase(
                    "the rod runs through a neighbouring hole; widen hole_spacing or steepen it"
                )
    # All are parallel, and neighbouring holes each bring one into the timber between them.
    angle, lean = math.radians(rods.angle), sense if rods.diagonal == "tension" else -sense
    across = sorted(
        line.start[0] * math.sin(angle) + lean * line.start[1] * math.cos(angle) for line in lines
    )
    if min(b - a for a, b in pairwise(across)) < rods.diameter:
        raise InvalidCase("the rods of neighbouring holes collide; change hole_spacing or rod_distance")
