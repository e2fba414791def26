"""The manual's picture of the parameters and signs.

python -m tests.report.manual_picture docs/study/parameters.svg
"""

import math
import sys

from orchestrator.beams.member import EndNotch, Hole, Member, Point, Rods, Section, rod_axes
from orchestrator.beams.statics import PointLoad, SectionForces, Support
from orchestrator.report.drawing import WIDTH
from orchestrator.report.drawing_parts import (
    draw_cut_face,
    draw_elevation,
    draw_loads,
    draw_section,
    draw_supports,
)
from orchestrator.report.svg import Canvas, standalone
from surrogates.support.atomic import atomic_write

_SECTION = Section(depth=600, width=200)
_LABEL = "The parameters of a beam, its axes, and the positive senses of N, V and M"


def draw_parameters() -> str:
    """Return the text of docs/study/parameters.svg."""
    panels = [
        ("A whole beam", _whole_beam(), (0, 0), (WIDTH, 235)),
        ("A segment, with positive N, V and M", _segment(), (0, 240), (WIDTH, 235)),
        ("Rods, where V is positive", _rods(), (0, 480), (400, 225)),
        ("An end notch", _notch(), (400, 480), (WIDTH - 400, 225)),
    ]
    page = Canvas((0, 0), 1)
    page.box("paper", (0, 0), (WIDTH, 705))
    for title, panel, corner, size in panels:
        panel.text("mark", (10, 16), title)
        page.inset(panel, corner, size)
    return standalone(page.svg(WIDTH, 705, _LABEL)) + "\n"


def _whole_beam() -> Canvas:
    supports = (Support(0, 300), Support(4000, 300))
    hole = Hole(position=1100, length=240, height=240, radius=120)
    member = Member(_SECTION, -450, 4450, supports, (hole,), (PointLoad(1, 2400),))
    canvas = Canvas((100, 105), 0.11)
    draw_elevation(canvas, member, [1])
    draw_supports(canvas, member)
    draw_loads(canvas, member, "P")
    _along(canvas, (hole.left, hole.right), 0, 390, "hole_diameter")
    _along(canvas, (0, hole.position), -300, -620, "hole_position")
    _along(canvas, (0, 2400), -300, -830, "load_position")
    _along(canvas, (0, 4000), -300, -1040, "span")
    _along(canvas, (4000, 4450), -300, -1040, "overhang")
    _along(canvas, (3850, 4150), -300, -620, "bearing_length")
    middle = 5300
    draw_section(canvas, member, canvas.at(middle, 0)[0])
    _along(canvas, (middle - 100, middle + 100), 300, 390, "width")
    _upright(canvas, (-300, 300), middle + 100, middle + 330, "depth")
    return canvas


def _segment() -> Canvas:
    first, second = (Hole(x, length=360, height=240, radius=60, offset=80) for x in (-430, 430))
    member = Member(_SECTION, -1100, 1100, holes=(first, second))
    canvas = Canvas((WIDTH / 2, 135), 0.25)
    draw_elevation(canvas, member, [1, 1])
    for end, outward in ((member.left, -1), (member.right, 1)):
        draw_cut_face(canvas, end, outward, SectionForces(1, 1, 1))
    _along(canvas, (first.left, first.right), 80, 340, "hole_length")
    _along(canvas, (first.right, second.left), 80, 340, "hole_spacing")
    _upright(canvas, (-40, 200), first.left, -700, "hole_height")
    canvas.line("axis", canvas.at(second.position, 80), canvas.at(second.right, 80))
    _upright(canvas, (0, 80), second.right, 720, "")
    canvas.text("", canvas.at(740, 25), "hole_offset")
    _pointer(canvas, (second.right - 18, -22), (680, -150), "corner_radius")
    for name, tip, place in (("x", (170, 0), (150, -55)), ("y", (0, 170), (25, 150))):
        canvas.arrow(canvas.at(0, 0), canvas.at(*tip))
        canvas.text("force", canvas.at(*place), name)
    return canvas


def _rods() -> Canvas:
    rods = Rods(diameter=12, count=1, length=620, distance=80, angle=55)
    hole = Hole(position=0, length=220, height=220, radius=110, rods=(rods,))
    canvas = Canvas((200, 125), 0.25)
    draw_elevation(canvas, Member(_SECTION, -720, 720, holes=(hole,)), [1])
    head, tip = max(rod_axes(hole, rods, _SECTION.depth, 1), key=lambda axis: axis[0][1])
    sin, cos = math.sin(math.radians(rods.angle)), math.cos(math.radians(rods.angle))

    def beside(point: Point, distance: float) -> Point:
        """Move a point across the upper rod, away from the hole."""
        return point[0] + distance * sin, point[1] + distance * cos

    _slanted(canvas, beside((0, 0), hole.radius), beside((0, 0), hole.radius + rods.distance))
    _pointer(canvas, beside((0, 0), hole.radius + rods.distance / 2), (-200, 350), "rod_distance")
    _slanted(canvas, beside(head, 60), beside(tip, 60))
    canvas.text("figure", canvas.at(330, 60), "rod_length")
    turns = [math.radians(rods.angle) * step / 8 for step in range(9)]
    canvas.line("thin", *(canvas.at(tip[0] - 110 * math.cos(a), tip[1] + 110 * math.sin(a)) for a in turns))
    canvas.line("thin", canvas.at(*tip), canvas.at(tip[0] - 260, tip[1]))
    canvas.text("end", canvas.at(tip[0] - 120, tip[1] + 20), "rod_angle")
    return canvas


def _notch() -> Canvas:
    notch = EndNotch(position=0, depth=200, taper=240)
    member = Member(_SECTION, -560, 560, (Support(-400, 160),), notch=notch)
    canvas = Canvas((185, 115), 0.25)
    draw_elevation(canvas, member, [])
    draw_supports(canvas, member)
    _along(canvas, (-400, 0), -100, -410, "notch_distance")
    _along(canvas, (0, notch.taper), -300, -410, "")
    canvas.text("", canvas.at(20, -390), "notch_slope \N{MULTIPLICATION SIGN} notch_depth")
    canvas.line("axis", canvas.at(-620, -300), canvas.at(notch.taper, -300))
    _upright(canvas, (-300, -100), -560, -620, "notch_depth")
    return canvas


def _along(canvas: Canvas, ends: tuple[float, float], origin: float, y: float, name: str) -> None:
    """Name a length along the beam, on a line at y, with guide lines from the height `origin`."""
    for x in ends:
        canvas.line("axis", canvas.at(x, origin), canvas.at(x, y))
    canvas.dimension(canvas.at(ends[0], y), canvas.at(ends[1], y), name)


def _upright(canvas: Canvas, ends: tuple[float, float], origin: float, x: float, name: str) -> None:
    for y in ends:
        canvas.line("axis", canvas.at(origin, y), canvas.at(x, y))
    canvas.dimension(canvas.at(x, ends[0]), canvas.at(x, ends[1]), name)


def _slanted(canvas: Canvas, start: Point, end: Point) -> None:
    canvas.line("thin", canvas.at(*start), canvas.at(*end))
    for x, y in (canvas.at(*start), canvas.at(*end)):
        canvas.line("thin", (x - 4, y), (x + 4, y))


def _pointer(canvas: Canvas, target: Point, place: Point, name: str) -> None:
    x, y = canvas.at(*place)
    canvas.line("thin", canvas.at(*target), (x, y))
    below = place[1] < target[1]
    canvas.text("middle", (x, y + 11 if below else y - 4), name)


if __name__ == "__main__":
    with atomic_write(sys.argv[1]) as file:
        file.write(draw_parameters().encode())
