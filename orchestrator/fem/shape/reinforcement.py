"""Adds a member's rods, panels or cross layers to its shape, and checks that there is room for them."""

import math
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.case_input import CaseInput
from orchestrator.beams.materials import Stiffness
from orchestrator.beams.member import Hole, Panels, Point, Rods, Section, clearance, ratio, rod_axes
from orchestrator.fem.shape.geometry import BondedLayer, Layer, RodLine, Segment, Shape, rounded_place

_MARGIN = 0.01  # depths: the least strip beside a panel's edge that is meshed
_END_ROOM = 0.25  # depths between reinforcement and the loaded end of a segment


class _PlacedRods(NamedTuple):
    """One row of rods, with its sizes in depths. `lean` is 1 if it falls to the right, and else -1."""

    line: RodLine
    rods: Rods
    lean: int


def reinforced(shape: Shape, beam: CaseInput) -> Shape:
    section = beam.member.section
    if section.cross_layers:
        return replace(shape, overlays=(_cross_layers(section, shape.web.stiffness),))
    if any(hole.rods for hole in beam.member.holes):
        lines = _rod_lines(shape, beam)
        places = [x for line in lines for x, _ in (line.start, line.end)]
        shape = _with_room_for("a rod", places, replace(shape, rods=lines))
    if beam.moduli.panels:
        panels = _panels(shape, beam, beam.moduli.panels.over(beam.moduli.web.E_x))
        places = [x for panel in panels for x in (panel.left - _MARGIN, panel.right + _MARGIN)]
        shape = _with_room_for("the panel", places, replace(shape, overlays=panels))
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


def _panels(shape: Shape, beam: CaseInput, stiffness: Stiffness) -> tuple[BondedLayer, ...]:
    """The panels of a row cover all of its holes. Those of a [[hole]] cover another wholly or not at all."""
    section, found = beam.member.section, list[BondedLayer]()
    for hole, in_depths in zip(beam.member.holes, shape.holes, strict=True):
        if hole.panels is None:
            continue
        position, level = hole.panels.centre or (hole.position, hole.offset)
        centre = 0.0
        if hole.number:
            centre = rounded_place(in_depths.position + (position - hole.position) / section.depth)
        name = f"PANEL{len(found) + 1}" if found else "PANEL"
        panel = _panel(name, hole.panels, (centre, ratio(level, section.depth)), section, stiffness)
        _check_cover(panel, (in_depths,) if hole.number else shape.holes, shape)
        found.append(panel)
    for one, other in combinations(found, 2):
        if max(one.left - other.right, other.left - one.right) < _MARGIN:
            raise InvalidCase("the panels of two holes overlap or touch; let one panel cover both holes")
    return tuple(found)


def _panel(name: str, panels: Panels, centre: Point, section: Section, stiffness: Stiffness) -> BondedLayer:
    half_length = ratio(panels.length / 2, section.depth)
    half_height = panels.height / section.depth / 2
    bottom, top = _panel_edge(centre[1], half_height, -1), _panel_edge(centre[1], half_height, 1)
    both_faces = ratio(2 * panels.thickness, section.width)
    return BondedLayer(Layer(name, bottom, top, both_faces, stiffness), half_length, centre[0])


def _check_cover(panel: BondedLayer, own: tuple[Hole, ...], shape: Shape) -> None:
    for hole in shape.holes:
        above_or_below = (
            min(panel.layer.top - hole.offset, hole.offset - panel.layer.bottom) - hole.height / 2
        )
        beside = min(hole.left - panel.left, panel.right - hole.right)
        if min(above_or_below, beside) >= _MARGIN:
            continue
        if hole in own:
            raise InvalidCase(
                "the panel does not cover the holes: panel_length and panel_height are outer sizes"
            )
        if max(hole.left - panel.right, panel.left - hole.right) < _MARGIN:
            raise InvalidCase("the edge of a panel runs through a neighbouring hole, or touches it")


def _panel_edge(level: float, half_height: float, side: int) -> float:
    # A sliver between the panel and the beam's face could not be meshed.
    if 0.5 - side * level - half_height < _MARGIN / 10:
        return side / 2
    return ratio(level + side * half_height)


def _rod_lines(shape: Shape, beam: CaseInput) -> tuple[RodLine, ...]:
    """Return the lines on the diagonals in tension, and then those on the others."""
    placed = []
    for diagonal in ("tension", "compression"):
        for index, hole in enumerate(beam.member.holes):
            for rods in hole.rods:
                if rods.diagonal == diagonal:
                    placed += _place_rods(shape, index, rods, beam)
    _refuse_rods_through_holes(shape, placed)
    _refuse_collisions(placed)
    return tuple(each.line for each in placed)


def _place_rods(shape: Shape, index: int, rods: Rods, beam: CaseInput) -> list[_PlacedRods]:
    """Return one diagonal's rods at the two corners of the hole with this index."""
    depth = beam.member.section.depth
    timber = beam.moduli.web.E_x * beam.member.section.width
    axial = ratio(rods.count * rods.axial_stiffness, timber * depth)
    per_length = rods.bond_stiffness * math.pi * rods.diameter
    bond = ratio(rods.count * per_length * depth, timber)
    length = None if rods.length is None else rods.length / depth
    in_depths = replace(rods, diameter=rods.diameter / depth, length=length, distance=rods.distance / depth)
    sense, placed = beam.loading.senses[index], []
    for axis in rod_axes(shape.holes[index], in_depths, 1.0, sense):
        start, end = ((rounded_place(x), rounded_place(y)) for x, y in axis)
        line = RodLine(start, end, axial, bond, rods.count, rods.diagonal, index)
        placed.append(_PlacedRods(line, in_depths, sense if rods.diagonal == "tension" else -sense))
    return placed


def _refuse_rods_through_holes(shape: Shape, placed: list[_PlacedRods]) -> None:
    for line, rods, _ in placed:
        left, right = sorted((line.start[0], line.end[0]))
        for index, hole in enumerate(shape.holes):
            if index == line.hole or hole.right < left - rods.diameter or right + rods.diameter < hole.left:
                continue
            if clearance((line.start, line.end), hole) <= rods.diameter / 2:
                raise InvalidCase(
                    "the rod runs through a neighbouring hole; move the holes apart or steepen it"
                )


def _refuse_collisions(placed: list[_PlacedRods]) -> None:
    """Parallel rods must not overlap. Those that cross can pass each other in the width."""
    parallel: dict[tuple[float, int], list[tuple[float, float]]] = {}
    for line, rods, lean in placed:
        angle = math.radians(rods.angle)
        across = line.start[0] * math.sin(angle) + lean * line.start[1] * math.cos(angle)
        parallel.setdefault((rods.angle, lean if rods.inclined else 0), []).append((across, rods.diameter))
    for group in parallel.values():
        for (first, diameter), (second, other) in pairwise(sorted(group)):
            if second - first < (diameter + other) / 2:
                raise InvalidCase(
                    "the rods of neighbouring holes collide; move the holes or change rod_distance"
                )
