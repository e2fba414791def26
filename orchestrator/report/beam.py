"""A beam as it is modelled: elevation and section to scale, with dimensions and loads."""

import math
from itertools import pairwise

from markupsafe import Markup

from orchestrator.beams.holes import FILM
from orchestrator.beams.member import least_gap
from orchestrator.fem.beam import Beam
from orchestrator.fem.shape import Shape
from orchestrator.report.svg import Sheet

_WIDTH, _LEFT, _ELEVATION, _SECTION = 760, 95, 470, 690  # pixels
_TALLEST, _WIDEST_SECTION, _TOP, _ROW = 130, 80, 46, 20


def draw_beam(beam: Beam) -> Markup:
    shape = beam.shape
    length, breadth = shape.right - shape.left, _breadth(beam)
    room = _ELEVATION + (70 if beam.member.is_whole_beam else 0)
    scale = min(room / length, _TALLEST, _WIDEST_SECTION / breadth)
    left = _LEFT - (50 if beam.member.is_whole_beam else 0) + (room - scale * length) / 2
    sheet = Sheet((left - scale * shape.left, _TOP + scale / 2), scale)
    _elevation(sheet, shape)
    _section(sheet, beam)
    _loads(sheet, beam)
    return sheet.svg(_WIDTH, _dimensions(sheet, beam) + 8, describe(beam))


def describe(beam: Beam) -> str:
    """Return the opening, the reinforcement and the load in words."""
    shape, holes, loading = beam.shape, beam.shape.stress_raisers[0], beam.loading
    if notch := shape.notch:
        words = [f"End notch {_mm(beam, notch.level + 0.5)} mm deep"]
    else:
        size = f"{_mm(beam, holes.length)} \N{MULTIPLICATION SIGN} {_mm(beam, holes.height)} mm"
        size += f" with corner radius {_mm(beam, holes.radius)} mm" if holes.radius else " with sharp corners"
        if not (holes.half_flat_x or holes.half_flat_y):
            size = f"diameter {_mm(beam, holes.height)} mm"
        words = [f"Hole of {size}" if len(shape.holes) == 1 else f"{len(shape.holes)} holes of {size}"]
        words += [f"{_mm(beam, least_gap(shape.holes))} mm clear between them"] * (len(shape.holes) > 1)
        side = "above" if holes.offset > 0 else "below"
        words += [f"centre {_mm(beam, abs(holes.offset))} mm {side} mid-depth"] * bool(holes.offset)
        if min(shape.ligament(holes, 1), shape.ligament(holes, -1)) < 1.01 * FILM:
            words.append("as meshed, with a film of web left where it touches a flange")
    if shape.rods:
        words.append(f"rods as drawn, {shape.rods[0].count} across the width")
    if overlay := shape.overlay:
        thickness = overlay.layer.thickness * beam.width
        words.append(
            f"a panel of {thickness / 2:.4g} mm on each face"
            if overlay.half_length < math.inf
            else f"cross layers of {thickness:.4g} mm together"
        )
    if beam.member.is_whole_beam or shape.notch:
        return f"{', '.join(words)}. Forces are spread over {_mm(beam, shape.bearings[0][2])} mm."
    N, V, M = loading.load
    forces = f"M = {M:.4g} V \N{MIDDLE DOT} depth" + f" and N = {N:.4g} V" * bool(N)
    if loading.forces_given:
        forces = f"N = {N / 1e3:.5g} kN, V = {V / 1e3:.5g} kN and M = {M * beam.depth / 1e6:.5g} kNm"
    middle = "the hole's centre" if len(shape.holes) == 1 else "the middle of the row"
    forces = forces.replace("-", "\N{MINUS SIGN}")
    return f"{', '.join(words)}. A segment of a beam, with {forces} at {middle}."


def draw_reinforcement(sheet: Sheet, shape: Shape) -> None:
    if (overlay := shape.overlay) and overlay.half_length < math.inf:
        x, layer = overlay.half_length, overlay.layer
        sheet.box("panel", sheet.at(-x, layer.bottom), sheet.at(x, layer.top))
    for rod in shape.rods:
        sheet.line("rod", sheet.at(*rod.start), sheet.at(*rod.end))


def _mm(beam: Beam, depths: float) -> str:
    return f"{depths * beam.depth:.1f}".removesuffix(".0")


def _breadth(beam: Beam) -> float:
    """Return the width of the whole section, in depths."""
    shape = beam.shape
    added = shape.overlay.layer.thickness if shape.overlay else 0.0
    return (max(layer.thickness for layer in shape.layers) + added) * beam.width / beam.depth


def _elevation(sheet: Sheet, shape: Shape) -> None:
    for layer in shape.layers:
        style = "timber" if layer is shape.web else "flange"
        sheet.polygon(style, *(sheet.at(*corner) for corner in shape.outline(layer)))
    sheet.holes("hole", shape.holes)
    draw_reinforcement(sheet, shape)
    sheet.line("axis", sheet.at(shape.left, 0), sheet.at(shape.right, 0))


def _section(sheet: Sheet, beam: Beam) -> None:
    shape, unit = beam.shape, beam.width / beam.depth * sheet.scale
    top, bottom = sheet.at(0, 0.5)[1], sheet.at(0, -0.5)[1]
    half = _breadth(beam) * sheet.scale / 2

    def strip(style: str, half_width: float, low: float, high: float) -> None:
        corners = (_SECTION - half_width, sheet.at(0, low)[1]), (_SECTION + half_width, sheet.at(0, high)[1])
        sheet.box(style, *corners)

    if overlay := shape.overlay:
        strip("flange", half, overlay.layer.bottom, overlay.layer.top)
    for layer in shape.layers:
        strip(
            "timber" if layer is shape.web else "flange", layer.thickness * unit / 2, layer.bottom, layer.top
        )
    sheet.dimension((_SECTION + half + 20, top), (_SECTION + half + 20, bottom), _mm(beam, 1))
    sheet.dimension((_SECTION - half, top - 10), (_SECTION + half, top - 10), _mm(beam, _breadth(beam)))
    for flange in shape.layers[1:2]:
        sheet.text("middle", (_SECTION, bottom + 16), f"web {beam.width:.4g} thick")
        sheet.text("middle", (_SECTION, bottom + 30), f"flanges {_mm(beam, flange.top - flange.bottom)} deep")


def _loads(sheet: Sheet, beam: Beam) -> None:
    shape = beam.shape
    if beam.member.is_whole_beam:
        *supports, load = shape.bearings
        for support, _, _ in supports:
            x, y = sheet.at(support, -0.5)
            sheet.polygon("hole", (x, y), (x - 6, y + 10), (x + 6, y + 10))
        x, y = sheet.at(load.x, 0.5)
        sheet.arrow((x, y - 32), (x, y))
        sheet.text("force", (x + 5, y - 22), "P")
    elif notch := shape.notch:
        x, y = sheet.at(shape.bearings[0].x, notch.level)
        sheet.arrow((x, y + 26), (x, y))
        sheet.text("force end", (x - 7, y + 24), "V")
        _end_forces(sheet, shape.right, 1, (0.0, 1.0, shape.right - shape.bearings[0].x))
    else:
        N, V, M = beam.loading.load
        for x, outward in ((shape.left, -1), (shape.right, 1)):
            _end_forces(sheet, x, outward, (N, V, M + V * x))


def _end_forces(sheet: Sheet, end: float, outward: int, forces: tuple[float, float, float]) -> None:
    """Draw N, V and M on a cut face, each in the sense in which it acts there."""
    (x, y), (N, V, M) = sheet.at(end, 0), forces
    if V:
        down = outward * math.copysign(24, V)
        sheet.arrow((x + 10 * outward, y - down), (x + 10 * outward, y + down))
        sheet.text("force middle", (x + 11 * outward, y - 30), "V")
    if abs(M) > 1e-9 * abs(V):
        # A sagging moment turns towards the top of the face.
        angles = [math.copysign(1, M) * step / 10 for step in range(-9, 10)]
        sheet.arrow(*((x + outward * (8 + 28 * math.cos(a)), y - 28 * math.sin(a)) for a in angles))
        sheet.text("force middle", (x + 32 * outward, y - 30), "M")
    if N:
        ends = [(x + outward * 42, y), (x + outward * 68, y)]
        sheet.arrow(*(ends if N > 0 else ends[::-1]))
        sheet.text("force middle", (x + 55 * outward, y - 8), "N")


def _dimensions(sheet: Sheet, beam: Beam) -> float:
    """Draw the dimension lines, and return how far down they reach."""
    shape, holes = beam.shape, beam.shape.stress_raisers[0]
    y = sheet.at(0, -0.5)[1] + 12
    chains: list[tuple[float, ...]]
    if beam.member.is_whole_beam:
        left, right, load = (each.x for each in shape.bearings)
        chains = [(left, holes.position), (left, load), (left, right)]
    elif notch := shape.notch:
        chains = [(shape.bearings[0].x, 0.0, *[notch.taper] * bool(notch.taper)), (shape.left, shape.right)]
    else:
        chains = [(shape.left, 0.0, shape.right)]
    for chain in chains:
        y += _ROW
        for start, end in pairwise(chain):
            sheet.dimension((sheet.at(start, 0)[0], y), (sheet.at(end, 0)[0], y), _mm(beam, end - start))
        for x in chain:
            sheet.line("axis", sheet.at(x, -0.5), (sheet.at(x, 0)[0], y + 3))
    if shape.holes:
        top = sheet.at(0, 0.5)[1] - 10
        ends = [sheet.at(holes.position + side * holes.length / 2, holes.offset) for side in (-1, 1)]
        sheet.dimension((ends[0][0], top), (ends[1][0], top), _mm(beam, holes.length))
        for end_point in ends:
            sheet.line("axis", end_point, (end_point[0], top - 3))
    if sheet.scale > 90:
        x = sheet.at(shape.right, 0)[0] - 14
        edges = (
            [holes.offset + side * holes.height / 2 for side in (-1, 1)] if shape.holes else [holes.offset]
        )
        for step, (low, high) in enumerate(pairwise([-0.5, *edges, 0.5])):
            at = x - 16 * (step % 2)
            sheet.dimension((at, sheet.at(0, low)[1]), (at, sheet.at(0, high)[1]), _mm(beam, high - low))
    return y
