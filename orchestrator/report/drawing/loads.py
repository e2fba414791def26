"""The loads of a beam, and the section forces on the cut faces of a segment."""

import math

from orchestrator.beams.member import Member
from orchestrator.beams.statics import LineLoad, PointLoad, SectionForces, SegmentLoad
from orchestrator.report.drawing.parts import soffit
from orchestrator.report.svg import Sheet

# In pixels: the room above the beam for the lengths of holes, a line load, and a point load with its text.
_CLEAR, _LINE_LOAD, _POINT_LOAD = 26, 17, 28


def height_of_loads(member: Member) -> float:
    """Return how many pixels above the beam are taken."""
    height = _CLEAR + _LINE_LOAD * len(member.statics.lines)
    return height + _POINT_LOAD if member.statics.points else height + 14


def draw_loads(sheet: Sheet, member: Member, symbol: str = "") -> None:
    """A point load is marked with `symbol`, or else with its size."""
    top = sheet.at(0, member.section.depth / 2)[1]
    lines = member.statics.lines
    for level, line in enumerate(lines):
        _line_load(sheet, line, top - _CLEAR - level * _LINE_LOAD)
    for point in member.statics.points:
        _point_load(sheet, point, top, top - _CLEAR - len(lines) * _LINE_LOAD - 12, symbol)
    for load in member.loads:
        if isinstance(load, SegmentLoad):
            _segment_load(sheet, member, load)


def _line_load(sheet: Sheet, load: LineLoad, bottom: float) -> None:
    start, end = sheet.at(load.start, 0)[0], sheet.at(load.end, 0)[0]
    sheet.box("spread", (start, bottom), (end, bottom - _LINE_LOAD + 2))
    sheet.text("", (start + 4, bottom - 4), f"{load.intensity:g} kN/m".replace("-", "\N{MINUS SIGN}"))


def _point_load(sheet: Sheet, load: PointLoad, face: float, tail: float, symbol: str) -> None:
    x = sheet.at(load.position, 0)[0]
    if load.force >= 0:
        sheet.arrow((x, tail), (x, face))
    else:
        sheet.arrow((x, face), (x, tail))
    if symbol:
        sheet.text("force middle", (x, tail - 4), symbol)
    else:
        sheet.text("middle", (x, tail - 4), f"{abs(load.force) / 1000:g} kN")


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
