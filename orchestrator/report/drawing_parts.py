"""The parts of a beam's drawing: timber, holes, reinforcement, supports and loads."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from orchestrator.beams.member import Hole, Member, Panels, Point, Section, rod_axes
from orchestrator.beams.statics import LineLoad, PointLoad, SectionForces, SegmentLoad
from orchestrator.report.svg import Sheet


def draw_elevation(sheet: Sheet, member: Member, senses: Sequence[int]) -> None:
    """`senses` are the signs of the shear force at the holes. They decide at which corners the rods lie."""
    section, top = member.section, member.section.depth / 2
    sheet.polygon("timber", *(sheet.at(*corner) for corner in _outline(member)))
    if section.flanges:
        for side in (-1, 1):
            inner = side * (top - section.flanges.depth)
            sheet.box("flange", sheet.at(member.left, inner), sheet.at(member.right, side * top))
    for hole in member.holes:
        if panels := hole.panels:
            _around(sheet, "panel filled", panel_centre(hole, panels), panels.length, panels.height)
    for hole, sense in zip(member.holes, senses, strict=True):
        _around(sheet, "hole", (hole.position, hole.offset), hole.length, hole.height, hole.radius)
        for rods in hole.rods:
            for head, tip in rod_axes(hole, rods, section.depth, sense):
                sheet.line("rod", sheet.at(*head), sheet.at(*tip))
    _support_screws(sheet, member)
    sheet.line("axis", sheet.at(member.left, 0), sheet.at(member.right, 0))


def draw_supports(sheet: Sheet, member: Member) -> None:
    """Draw each bearing to scale. Those of a whole beam stand on a triangle."""
    for support in member.supports:
        x, y = sheet.at(support.position, soffit(member, support.position))
        half = sheet.scale * support.bearing_length / 2
        sheet.box("bearing", (x - half, y), (x + half, y + 3))
        if member.is_whole_beam:
            sheet.polygon("hole", (x, y + 3), (x - 6, y + 13), (x + 6, y + 13))


def draw_section(sheet: Sheet, member: Member, middle: float) -> None:
    """Draw the cross-section about the pixel `middle`, level with the elevation."""
    section, top = member.section, member.section.depth / 2

    def strip(style: str, width: float, low: float, high: float) -> None:
        half = sheet.scale * width / 2
        sheet.box(style, (middle - half, sheet.at(0, low)[1]), (middle + half, sheet.at(0, high)[1]))

    for hole in member.holes:
        if panels := hole.panels:
            level, half_height = panel_centre(hole, panels)[1], panels.height / 2
            strip("flange", section.width + 2 * panels.thickness, level - half_height, level + half_height)
    strip("timber", section.width, -top, top)
    if section.cross_layers:
        strip("flange", section.cross_layers, -top, top)
    if flanges := section.flanges:
        strip("flange", flanges.width, top - flanges.depth, top)
        strip("flange", flanges.width, -top, flanges.depth - top)


def breadth(member: Member) -> float:
    """Return the width over everything: flanges and panels included."""
    panels = [hole.panels.thickness for hole in member.holes if hole.panels]
    return max(_timber_width(member.section), member.section.width + 2 * max(panels, default=0.0))


def panel_centre(hole: Hole, panels: Panels) -> Point:
    return panels.centre or (hole.position, hole.offset)


def soffit(member: Member, x: float) -> float:
    """Return y of the lower face at a support."""
    bottom = -member.section.depth / 2
    if member.notch and x <= member.notch.position:
        return bottom + member.notch.depth
    return bottom


def _timber_width(section: Section) -> float:
    return section.flanges.width if section.flanges else section.width


def _outline(member: Member) -> list[Point]:
    top = member.section.depth / 2
    lower = [(member.left, -top)]
    if notch := member.notch:
        level = notch.depth - top
        lower = [(member.left, level), (notch.position, level), (notch.position + notch.taper, -top)]
    return [*lower, (member.right, -top), (member.right, top), (member.left, top)]


def _around(
    sheet: Sheet, style: str, centre: Point, length: float, height: float, radius: float = 0.0
) -> None:
    x, y = centre
    lower_left = sheet.at(x - length / 2, y - height / 2)
    upper_right = sheet.at(x + length / 2, y + height / 2)
    sheet.box(style, lower_left, upper_right, radius * sheet.scale)


def _support_screws(sheet: Sheet, member: Member) -> None:
    screws = member.support_screws
    if screws is None:
        return
    for support in member.supports:
        bottom = soffit(member, support.position)
        for index in range(screws.count):
            x = support.position + (index - (screws.count - 1) / 2) * screws.spacing
            sheet.line("screw", sheet.at(x, bottom), sheet.at(x, bottom + screws.length))


# In pixels: the room above the beam for the lengths of holes, a line load, and a point load with its text.
_CLEAR, _LINE_LOAD, _POINT_LOAD = 26, 17, 28
_TEXT = 14  # one more line of text


def height_of_loads(member: Member) -> float:
    """Return how many pixels above the beam are taken."""
    height = _CLEAR + _LINE_LOAD * len(member.statics.lines)
    in_one_place = Counter(load.position for load in member.statics.points)
    if not in_one_place:
        return height + _TEXT
    return height + _POINT_LOAD + _TEXT * (max(in_one_place.values()) - 1)


def draw_loads(sheet: Sheet, member: Member, symbol: str = "", names: Sequence[str] = ()) -> None:
    """A point load is marked with `symbol`, or else with its size. A load's name follows its size."""
    top = sheet.at(0, member.section.depth / 2)[1]
    level = top - _CLEAR
    points: dict[float, list[tuple[PointLoad, str]]] = {}
    for load, name in zip_longest(member.loads, names, fillvalue=""):
        if isinstance(load, LineLoad):
            _line_load(sheet, load, level, str(name))
            level -= _LINE_LOAD
        elif isinstance(load, PointLoad):
            points.setdefault(load.position, []).append((load, str(name)))
        elif isinstance(load, SegmentLoad):
            _segment_load(sheet, member, load)
    for together in points.values():
        _point_loads(sheet, together, top, level - 12, symbol)


def _line_load(sheet: Sheet, load: LineLoad, bottom: float, name: str) -> None:
    start, end = sheet.at(load.start, 0)[0], sheet.at(load.end, 0)[0]
    sheet.box("spread", (start, bottom), (end, bottom - _LINE_LOAD + 2))
    size = f"{load.intensity:.4g}".replace("-", "\N{MINUS SIGN}")
    sheet.text("", (start + 4, bottom - 4), f"{size} kN/m {name}".strip())


def _point_loads(
    sheet: Sheet, loads: list[tuple[PointLoad, str]], face: float, tail: float, symbol: str
) -> None:
    """Draw the named loads that stand in one place. Their sizes stand above each other."""
    x = sheet.at(loads[0][0].position, 0)[0]
    for row, (load, name) in enumerate(loads):
        if load.force >= 0:
            sheet.arrow((x, tail), (x, face))
        else:
            sheet.arrow((x, face), (x, tail))
        if not symbol:
            text = f"{abs(load.force) / 1000:g} kN {name}".strip()
            sheet.text("middle", (x, tail - 4 - row * _TEXT), text)
    if symbol:
        sheet.text("force middle", (x, tail - 4), symbol)


def _segment_load(sheet: Sheet, member: Member, load: SegmentLoad) -> None:
    """The left end is cut too, unless a support stands there: its reaction then balances the right face."""
    if member.supports:
        place = member.supports[0].position
        x, y = sheet.at(place, soffit(member, place))
        sheet.arrow((x, y + 29), (x, y + 3))
        sheet.text("force end", (x - 7, y + 26), "V")
    else:
        draw_cut_face(sheet, member.left, -1, load.at(member.left))
    draw_cut_face(sheet, member.right, 1, load.at(member.right))


def draw_cut_face(sheet: Sheet, end: float, outward: int, forces: SectionForces) -> None:
    """Draw N, V and M on a cut face, each in the sense in which it acts there."""
    x, y = sheet.at(end, 0)
    N, V, M = forces
    if V:
        down = outward * math.copysign(24, V)
        sheet.arrow((x + 10 * outward, y - down), (x + 10 * outward, y + down))
        sheet.text("force middle", (x + 11 * outward, y - 30), "V")
    if abs(M) > 1e-6 * abs(V):
        # A sagging moment turns towards the top of the face.
        angles = [math.copysign(1, M) * step / 10 for step in range(-9, 10)]
        sheet.arrow(*((x + outward * (8 + 28 * math.cos(a)), y - 28 * math.sin(a)) for a in angles))
        sheet.text("force middle", (x + 32 * outward, y - 30), "M")
    if N:
        near, far = (x + outward * 42, y), (x + outward * 68, y)
        if N > 0:
            sheet.arrow(near, far)
        else:
            sheet.arrow(far, near)
        sheet.text("force middle", (x + 55 * outward, y - 8), "N")
