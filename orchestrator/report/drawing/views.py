"""The two views of a beam, both to scale: the whole of it with its loads, and one hole in detail."""

from collections.abc import Sequence
from dataclasses import replace

from markupsafe import Markup

from orchestrator.beams.member import Hole, Member
from orchestrator.beams.rod_geometry import rod_axes
from orchestrator.report.drawing import dimensions
from orchestrator.report.drawing.loads import draw_loads, height_of_loads
from orchestrator.report.drawing.parts import (
    breadth,
    draw_elevation,
    draw_section,
    draw_supports,
    panel_centre,
)
from orchestrator.report.svg import Sheet

# In pixels.
WIDTH = 760
_WHOLE_BEAM, _SEGMENT = (66, 616), (95, 565)  # the room for the elevation; a segment has arrows beside it
_SECTION, _WIDEST_SECTION = 690, 80
_TALLEST, _LEAST_FOR_HEIGHTS, _DETAIL_DEPTH = 130, 90, 150


def beam_sheet(member: Member) -> Sheet:
    """Return an empty sheet with the scale and the place that `draw_beam` gives this member."""
    start, end = _WHOLE_BEAM if member.is_whole_beam else _SEGMENT
    length, depth = member.right - member.left, member.section.depth
    scale = min((end - start) / length, _TALLEST / depth, _WIDEST_SECTION / breadth(member))
    middle = (member.left + member.right) / 2
    origin = ((start + end) / 2 - scale * middle, height_of_loads(member) + scale * depth / 2)
    return Sheet(origin, scale)


def draw_beam(
    member: Member,
    label: str,
    *,
    senses: Sequence[int] | None = None,
    hole_names: Sequence[str] = (),
    load_symbol: str = "",
    load_names: Sequence[str] = (),
) -> Markup:
    """Return the elevation and the section as SVG. `label` says in words what it shows.

    `senses` are the signs of the shear force at the holes, by default from the member's loads.
    `load_symbol` stands at each point load in place of its size. `load_names` follow the sizes of the loads.
    """
    if senses is None:
        senses = [-1 if member.statics.at(hole.position).V < 0 else 1 for hole in member.holes]
    sheet, depth = beam_sheet(member), member.section.depth
    draw_elevation(sheet, member, senses)
    draw_supports(sheet, member)
    draw_section(sheet, member, _SECTION)
    draw_loads(sheet, member, load_symbol, load_names)
    dimensions.section_sizes(sheet, member, _SECTION)
    lowest = dimensions.chains_below(sheet, member)
    for hole in dimensions.dimensioned_holes(sheet, member):
        dimensions.hole_length(sheet, member, hole)
    for hole, name in zip(member.holes, hole_names, strict=False):
        x, y = sheet.at(hole.position, -depth / 2)
        sheet.text("middle figure", (x, y + 13), name)
    if sheet.scale * depth > _LEAST_FOR_HEIGHTS:
        dimensions.heights_of_all(sheet, member)
    return sheet.svg(WIDTH, lowest + 8, label)


def draw_hole(member: Member, hole: Hole, label: str, senses: Sequence[int]) -> Markup:
    """Return the part of the beam around one of its holes as SVG. `senses` are as for `draw_beam`."""
    depth, reach = member.section.depth, _reach(hole, member.section.depth)
    start, end = hole.position - reach, hole.position + reach
    if member.supports:
        start, end = max(start, member.left), min(end, member.right)
    scale = min(_DETAIL_DEPTH / depth, (WIDTH - 140) / (end - start))
    width, height = scale * (end - start), scale * depth

    # Whatever lies beyond the two cuts, such as half of the next hole, is cut off by the inset.
    part = Sheet((1 - scale * start, 1 + height / 2), scale)
    draw_elevation(part, replace(member, left=start, right=end), senses)
    left, top = (WIDTH - width) / 2, 28
    sheet = Sheet((left - scale * start, top + height / 2), scale)
    sheet.inset(part, (left - 1, top - 1), (width + 2, height + 2))
    dimensions.hole_length(sheet, member, hole)
    dimensions.heights(sheet, member, [], left - 14)
    dimensions.heights(sheet, member, dimensions.edges_of(hole), left + width + 44)
    return sheet.svg(WIDTH, top + height + 8, label)


def _reach(hole: Hole, depth: float) -> float:
    """Return how far from a hole's centre its detail must go, to hold its reinforcement."""
    reach = hole.length / 2 + 0.7 * depth
    if hole.panels:
        aside = abs(panel_centre(hole, hole.panels)[0] - hole.position)
        reach = max(reach, aside + hole.panels.length / 2 + depth / 4)
    for rods in hole.rods:
        for axis in rod_axes(hole, rods, depth, 1):
            reach = max(reach, *(abs(x - hole.position) + depth / 4 for x, _ in axis))
    return reach
