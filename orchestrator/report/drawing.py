"""The one drawing of a beam, to scale, with dimensions in mm: the whole of it, or one hole in detail."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from markupsafe import Markup

from orchestrator.beams.member import Hole, Member, rod_axes
from orchestrator.report.drawing_parts import (
    breadth,
    draw_elevation,
    draw_loads,
    draw_section,
    draw_supports,
    height_of_loads,
    panel_centre,
)
from orchestrator.report.svg import Canvas

_ROW, _FIGURE = 20, 36  # pixels: the height of a row of dimensions, and the room for one number

# In pixels.
WIDTH = 760
_WHOLE_BEAM, _SEGMENT = (66, 616), (95, 565)  # the room for the elevation; a segment has arrows beside it
_SECTION, _WIDEST_SECTION = 690, 80
_TALLEST, _LEAST_FOR_HEIGHTS, _DETAIL_DEPTH = 130, 90, 150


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
    canvas, depth = beam_sheet(member), member.section.depth
    draw_elevation(canvas, member, senses)
    draw_supports(canvas, member)
    draw_section(canvas, member, _SECTION)
    draw_loads(canvas, member, load_symbol, load_names)
    _section_sizes(canvas, member, _SECTION)
    lowest = _chains_below(canvas, member)
    for hole in _dimensioned_holes(canvas, member):
        _hole_length(canvas, member, hole)
    for hole, name in zip(member.holes, hole_names, strict=False):
        x, y = canvas.at(hole.position, -depth / 2)
        canvas.text("middle figure", (x, y + 13), name)
    if canvas.scale * depth > _LEAST_FOR_HEIGHTS:
        _heights_of_all(canvas, member)
    return canvas.svg(WIDTH, lowest + 8, label)


def beam_sheet(member: Member) -> Canvas:
    """Return an empty canvas with the scale and the place that `draw_beam` gives this member."""
    start, end = _WHOLE_BEAM if member.is_whole_beam else _SEGMENT
    length, depth = member.right - member.left, member.section.depth
    scale = min((end - start) / length, _TALLEST / depth, _WIDEST_SECTION / breadth(member))
    middle = (member.left + member.right) / 2
    origin = ((start + end) / 2 - scale * middle, height_of_loads(member) + scale * depth / 2)
    return Canvas(origin, scale)


def draw_hole(member: Member, hole: Hole, label: str, senses: Sequence[int]) -> Markup:
    """Return the part of the beam around one of its holes as SVG. `senses` are as for `draw_beam`."""
    depth, reach = member.section.depth, _reach(hole, member.section.depth)
    start, end = hole.position - reach, hole.position + reach
    if member.supports:
        start, end = max(start, member.left), min(end, member.right)
    scale = min(_DETAIL_DEPTH / depth, (WIDTH - 140) / (end - start))
    width, height = scale * (end - start), scale * depth

    # Whatever lies beyond the two cuts, such as half of the next hole, is cut off by the inset.
    part = Canvas((1 - scale * start, 1 + height / 2), scale)
    draw_elevation(part, replace(member, left=start, right=end), senses)
    left, top = (WIDTH - width) / 2, 28
    canvas = Canvas((left - scale * start, top + height / 2), scale)
    canvas.inset(part, (left - 1, top - 1), (width + 2, height + 2))
    _hole_length(canvas, member, hole)
    _heights(canvas, member, [], left - 14)
    _heights(canvas, member, _edges_of(hole), left + width + 44)
    return canvas.svg(WIDTH, top + height + 8, label)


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


def mm(length: float) -> str:
    return f"{length:.1f}".removesuffix(".0")


def _dimensioned_holes(canvas: Canvas, member: Member) -> list[Hole]:
    """Leave out a hole whose numbers would run into those of the one before it."""
    chosen: list[Hole] = []
    for hole in sorted(member.holes, key=lambda hole: hole.position):
        if not chosen or canvas.scale * (hole.position - chosen[-1].position) >= _FIGURE:
            chosen.append(hole)
    return chosen


def _chains_below(canvas: Canvas, member: Member) -> float:
    """Draw where things lie along the beam, and return the lowest pixel."""
    bottom = canvas.at(0, -member.section.depth / 2)[1]
    y = bottom + 14
    for chain in _chains(member, _dimensioned_holes(canvas, member)):
        y += _ROW
        for start, end in pairwise(chain):
            canvas.dimension((canvas.at(start, 0)[0], y), (canvas.at(end, 0)[0], y), mm(end - start))
        for place in chain:
            x = canvas.at(place, 0)[0]
            canvas.line("axis", (x, bottom), (x, y + 3))
    return y


def _chains(member: Member, holes: Sequence[Hole]) -> list[list[float]]:
    """Return the places that each row of dimensions joins."""
    supports = [support.position for support in member.supports]
    cuts = [hole.position for hole in holes]
    if notch := member.notch:
        cuts += [notch.position, notch.position + notch.taper]
    if member.is_whole_beam:
        loads = [load.position for load in member.statics.points]
        rows = [[supports[0], *cuts], [supports[0], *loads], supports]
    elif supports:
        rows = [[*supports, *cuts], [member.left, member.right]]
    else:
        rows = [[member.left, *cuts, member.right]]
    chains = [sorted(set(row)) for row in rows]
    return [chain for chain in chains if len(chain) > 1]


def _hole_length(canvas: Canvas, member: Member, hole: Hole) -> None:
    y = canvas.at(0, member.section.depth / 2)[1] - 9
    left, right = canvas.at(hole.left, hole.offset), canvas.at(hole.right, hole.offset)
    canvas.dimension((left[0], y), (right[0], y), mm(hole.length))
    for edge in (left, right):
        canvas.line("axis", edge, (edge[0], y - 3))


def _heights(canvas: Canvas, member: Member, edges: Sequence[float], x: float) -> None:
    """Divide the depth at the heights `edges`, beside the pixel x."""
    top = member.section.depth / 2
    for step, (low, high) in enumerate(pairwise([-top, *edges, top])):
        at = x - 16 * (step % 2)
        canvas.dimension((at, canvas.at(0, low)[1]), (at, canvas.at(0, high)[1]), mm(high - low))


def _edges_of(hole: Hole) -> tuple[float, float]:
    return hole.offset - hole.height / 2, hole.offset + hole.height / 2


def _heights_of_all(canvas: Canvas, member: Member) -> None:
    """Equal holes share one chain at the right end. Unlike holes each have their own, beside them."""
    at_end = canvas.at(member.right, 0)[0] - 14
    if member.notch:
        _heights(canvas, member, [member.notch.depth - member.section.depth / 2], at_end)
    if len({_edges_of(hole) for hole in member.holes}) == 1 and not member.notch:
        _heights(canvas, member, _edges_of(member.holes[0]), at_end)
        return
    for hole in _dimensioned_holes(canvas, member):
        _heights(canvas, member, _edges_of(hole), canvas.at(hole.right, 0)[0] + 36)


def _section_sizes(canvas: Canvas, member: Member, middle: float) -> None:
    section, half = member.section, canvas.scale * breadth(member) / 2
    top, bottom = canvas.at(0, section.depth / 2)[1], canvas.at(0, -section.depth / 2)[1]
    canvas.dimension((middle + half + 20, top), (middle + half + 20, bottom), mm(section.depth))
    canvas.dimension((middle - half, top - 10), (middle + half, top - 10), mm(breadth(member)))
    remarks = []
    if section.flanges:
        remarks = [f"web {section.width:.4g} thick", f"flanges {mm(section.flanges.depth)} deep"]
    elif breadth(member) > section.width:
        remarks = [f"timber {mm(section.width)} wide"]
    elif section.cross_layers:
        remarks = [f"cross layers {mm(section.cross_layers)}"]
    for row, remark in enumerate(remarks):
        canvas.text("middle", (middle, bottom + 16 + 14 * row), remark)
