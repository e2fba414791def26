"""The parts of a beam's drawing: timber, holes, reinforcement, supports and loads."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from orchestrator.beams.member import Hole, Member, Panels, Point, rod_axes
from orchestrator.beams.statics import LineLoad, PointLoad, SectionForces, SegmentLoad
from orchestrator.report.svg import Canvas

# In pixels: the room above the beam for the lengths of holes, a line load, and a point load with its text.
_CLEAR, _LINE_LOAD, _POINT_LOAD = 26, 17, 28
_TEXT = 14  # one more line of text


def draw_elevation(canvas: Canvas, member: Member, senses: Sequence[int]) -> None:
    """`senses` are the signs of the shear force at the holes. They decide at which corners the rods lie."""
    section, top = member.section, member.section.depth / 2
    canvas.polygon("timber", *(canvas.at(*corner) for corner in _outline(member)))
    if section.flanges:
        for side in (-1, 1):
            inner = side * (top - section.flanges.depth)
            canvas.box("flange", canvas.at(member.left, inner), canvas.at(member.right, side * top))
    for hole in member.holes:
        if panels := hole.panels:
            _around(canvas, "panel filled", panel_centre(hole, panels), panels.length, panels.height)
    for hole, sense in zip(member.holes, senses, strict=True):
        _around(canvas, "hole", (hole.position, hole.offset), hole.length, hole.height, hole.radius)
        for rods in hole.rods:
            for head, tip in rod_axes(hole, rods, section.depth, sense):
                canvas.line("rod", canvas.at(*head), canvas.at(*tip))
    _support_screws(canvas, member)
    canvas.line("axis", canvas.at(member.left, 0), canvas.at(member.right, 0))


def draw_supports(canvas: Canvas, member: Member) -> None:
    """Draw each bearing to scale. Those of a whole beam stand on a triangle."""
    for support in member.supports:
        x, y = canvas.at(support.position, soffit(member, support.position))
        half = canvas.scale * support.bearing_length / 2
        canvas.box("bearing", (x - half, y), (x + half, y + 3))
        if member.is_whole_beam:
            canvas.polygon("hole", (x, y + 3), (x - 6, y + 13), (x + 6, y + 13))


def draw_section(canvas: Canvas, member: Member, middle: float) -> None:
    """Draw the cross-section about the pixel `middle`, level with the elevation."""
    section, top = member.section, member.section.depth / 2

    def strip(style: str, width: float, low: float, high: float) -> None:
        half = canvas.scale * width / 2
        canvas.box(style, (middle - half, canvas.at(0, low)[1]), (middle + half, canvas.at(0, high)[1]))

    for hole in member.holes:
        if panels := hole.panels:
            y, half_height = panel_centre(hole, panels)[1], panels.height / 2
            strip("flange", section.width + 2 * panels.thickness, y - half_height, y + half_height)
    strip("timber", section.width, -top, top)
    if section.cross_layers:
        strip("flange", section.cross_layers, -top, top)
    if flanges := section.flanges:
        strip("flange", flanges.width, top - flanges.depth, top)
        strip("flange", flanges.width, -top, flanges.depth - top)


def breadth(member: Member) -> float:
    """Return the width over everything: flanges and panels included."""
    panels = [hole.panels.thickness for hole in member.holes if hole.panels]
    section = member.section
    timber = section.flanges.width if section.flanges else section.width
    return max(timber, section.width + 2 * max(panels, default=0.0))


def panel_centre(hole: Hole, panels: Panels) -> Point:
    return panels.centre or (hole.position, hole.offset)


def soffit(member: Member, x: float) -> float:
    """Return y of the lower face at a support."""
    bottom = -member.section.depth / 2
    if member.notch and x <= member.notch.position:
        return bottom + member.notch.depth
    return bottom


def _outline(member: Member) -> list[Point]:
    top = member.section.depth / 2
    lower = [(member.left, -top)]
    if notch := member.notch:
        y = notch.depth - top
        lower = [(member.left, y), (notch.position, y), (notch.position + notch.taper, -top)]
    return [*lower, (member.right, -top), (member.right, top), (member.left, top)]


def _around(
    canvas: Canvas, style: str, centre: Point, length: float, height: float, radius: float = 0.0
) -> None:
    x, y = centre
    lower_left = canvas.at(x - length / 2, y - height / 2)
    upper_right = canvas.at(x + length / 2, y + height / 2)
    canvas.box(style, lower_left, upper_right, radius * canvas.scale)


def _support_screws(canvas: Canvas, member: Member) -> None:
    screws = member.support_screws
    if screws is None:
        return
    for support in member.supports:
        bottom = soffit(member, support.position)
        for index in range(screws.count):
            x = support.position + (index - (screws.count - 1) / 2) * screws.spacing
            canvas.line("screw", canvas.at(x, bottom), canvas.at(x, bottom + screws.length))


def height_of_loads(member: Member) -> float:
    """Return how many pixels above the beam are taken."""
    height = _CLEAR + _LINE_LOAD * len(member.statics.lines)
    in_one_place = Counter(load.position for load in member.statics.points)
    if not in_one_place:
        return height + _TEXT
    return height + _POINT_LOAD + _TEXT * (max(in_one_place.values()) - 1)


def draw_loads(canvas: Canvas, member: Member, symbol: str = "", names: Sequence[str] = ()) -> None:
    """A point load is marked with `symbol`, or else with its size. A load's name follows its size."""
    top = canvas.at(0, member.section.depth / 2)[1]
    y = top - _CLEAR
    points: dict[float, list[tuple[PointLoad, str]]] = {}
    for load, name in zip_longest(member.loads, names, fillvalue=""):
        if isinstance(load, LineLoad):
            _line_load(canvas, load, y, str(name))
            y -= _LINE_LOAD
        elif isinstance(load, PointLoad):
            points.setdefault(load.position, []).append((load, str(name)))
        elif isinstance(load, SegmentLoad):
            _segment_load(canvas, member, load)
    for together in points.values():
        _point_loads(canvas, together, top, y - 12, symbol)


def _line_load(canvas: Canvas, load: LineLoad, bottom: float, name: str) -> None:
    start, end = canvas.at(load.start, 0)[0], canvas.at(load.end, 0)[0]
    canvas.box("spread", (start, bottom), (end, bottom - _LINE_LOAD + 2))
    size = f"{load.intensity:.4g}".replace("-", "\N{MINUS SIGN}")
    canvas.text("", (start + 4, bottom - 4), f"{size} kN/m {name}".strip())


def _point_loads(
    canvas: Canvas, loads: list[tuple[PointLoad, str]], face: float, tail: float, symbol: str
) -> None:
    """Draw the named loads that stand in one place. Their sizes stand above each other."""
    x = canvas.at(loads[0][0].position, 0)[0]
    for row, (load, name) in enumerate(loads):
        if load.force >= 0:
            canvas.arrow((x, tail), (x, face))
        else:
            canvas.arrow((x, face), (x, tail))
        if not symbol:
            text = f"{abs(load.force) / 1000:g} kN {name}".strip()
            canvas.text("middle", (x, tail - 4 - row * _TEXT), text)
    if symbol:
        canvas.text("force middle", (x, tail - 4), symbol)


def _segment_load(canvas: Canvas, member: Member, load: SegmentLoad) -> None:
    """The left end is cut too, unless a support stands there: its reaction then balances the right face."""
    if member.supports:
        place = member.supports[0].position
        x, y = canvas.at(place, soffit(member, place))
        canvas.arrow((x, y + 29), (x, y + 3))
        canvas.text("force end", (x - 7, y + 26), "V")
    else:
        draw_cut_face(canvas, member.left, -1, load.at(member.left))
    draw_cut_face(canvas, member.right, 1, load.at(member.right))


def draw_cut_face(canvas: Canvas, end: float, outward: int, forces: SectionForces) -> None:
    """Draw N, V and M on a cut face, each in the sense in which it acts there."""
    x, y = canvas.at(end, 0)
    N, V, M = forces
    if V:
        down = outward * math.copysign(24, V)
        canvas.arrow((x + 10 * outward, y - down), (x + 10 * outward, y + down))
        canvas.text("force middle", (x + 11 * outward, y - 30), "V")
    if abs(M) > 1e-6 * abs(V):
        # A sagging moment turns towards the top of the face.
        angles = [math.copysign(1, M) * step / 10 for step in range(-9, 10)]
        canvas.arrow(*((x + outward * (8 + 28 * math.cos(a)), y - 28 * math.sin(a)) for a in angles))
        canvas.text("force middle", (x + 32 * outward, y - 30), "M")
    if N:
        near, far = (x + outward * 42, y), (x + outward * 68, y)
        if N > 0:
            canvas.arrow(near, far)
        else:
            canvas.arrow(far, near)
        canvas.text("force middle", (x + 55 * outward, y - 8), "N")
