"""The loads of a beam, and the section forces on the cut faces of a segment."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from orchestrator.beams.member import Member
from orchestrator.beams.statics import LineLoad, PointLoad, SectionForces, SegmentLoad
from orchestrator.report.drawing.parts import soffit
from orchestrator.report.svg import Sheet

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
