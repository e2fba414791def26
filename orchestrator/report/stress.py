"""Pictures of the mesh and the stresses around the place where a case cracks."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from PIL import Image, ImageColor, ImageDraw

from orchestrator.base.arrays import Floats, Integers
from orchestrator.beams.member import Point
from orchestrator.criteria.method import Stressed, is_after_cracking
from orchestrator.criteria.stresses.hole_edge import first_principal
from orchestrator.fem.beam import NEIGHBOURS
from orchestrator.fem.mesh.elements import shape_functions
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Shape
from orchestrator.models.beam.results import crack_start
from orchestrator.report.cases import ShownCase
from orchestrator.report.svg import Canvas, data_url

# Of a six-node triangle: its nodes along the outline, its four quarters, and its local coordinates.
_OUTLINE = [0, 3, 1, 4, 2, 5]
QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
_LOCAL = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])

_WIDTH, _MARGIN, _HEAD = 230, 10, 18  # pixels of the canvas
_WIDE = 730  # for several holes side by side
_MESH_PIXELS, _STRESS_PIXELS = 720, 380  # of a picture that is _WIDTH wide
_MOST_DETAILS, _MOST_IN_DETAIL = 3, 4
_NEGATIVE = ("#e3edf3", "#bfd8e6", "#93bcd8", "#6299c4", "#3a72a8", "#1f4b80")
_POSITIVE = ("#fdf0dc", "#fbd5a5", "#f5ad6e", "#e67e45", "#c64f2c", "#8f2219")
_SHEAR = "Shear stress \N{GREEK SMALL LETTER TAU}"
_ACROSS = "Stress across the grain \N{GREEK SMALL LETTER SIGMA}"
_PRINCIPAL = "First principal stress \N{GREEK SMALL LETTER SIGMA}\N{SUBSCRIPT ONE}"


class Cutout(NamedTuple):
    """The rectangle of a shape that a picture shows."""

    left: float
    right: float
    bottom: float
    top: float

    def size(self, width: int) -> tuple[int, int]:
        return width, max(1, round(width * (self.top - self.bottom) / (self.right - self.left)))

    def pixels(self, points: Floats, width: int) -> Floats:
        """Return coordinates in which the centres of the pixels are whole numbers."""
        return (points - (self.left, self.top)) * (1, -1) * width / (self.right - self.left) - 0.5

    def elements(self, nodes: Floats, elements: Integers) -> Integers:
        """Return the elements that reach into the cutout."""
        low, high = nodes[elements].min(axis=1), nodes[elements].max(axis=1)
        return elements[((high >= (self.left, self.bottom)) & (low <= (self.right, self.top))).all(axis=1)]


class StressDetail(NamedTuple):
    """The pictures of one hole, or of neighbouring holes together."""

    panels: list[Markup]
    caption: str
    side_by_side: bool  # or else each picture takes the width of the page


@dataclass(frozen=True)
class StressPlots:
    """`marks` gives the number at which each criterion's crack starts."""

    details: list[StressDetail]
    marks: dict[str, int]


def crack_place(case: ShownCase, name: str) -> str:
    """Return where a criterion's crack starts, measured as in results.csv."""
    beam = case.solved.beam
    start = crack_start(beam, case.solved.outcomes[name])
    if start is None:
        return ""
    place = f"x = {start.x:z.1f}, y = {start.y:z.1f} mm".replace("-", "\N{MINUS SIGN}")
    return f"{place} at hole {start.hole}" if len(beam.shape.holes) > 1 else place


def draw_stresses(case: ShownCase, field: StressField) -> StressPlots:
    beam, (places, marks) = case.solved.beam, _crack_starts(case)
    name = next((name for name, outcome in case.solved.outcomes.items() if outcome.factor), None)
    factor = case.solved.outcomes[name].factor if name else None
    load = f"the capacity by {name}"
    if any(each.name == name and is_after_cracking(each) for each in case.solved.criteria):
        load += ", but without the cracks"
    if not factor:
        factor, load = (1.0 if beam.loading.forces_given else 1000.0), "a reference load"
    nodal = factor * Stressed(beam, field).nodal_stress
    part = "web" if len(beam.shape.layers) > 1 else "timber"
    about = (
        f"The {part} has {len(field.elements):,} six-node triangles and {len(field.nodes):,} nodes. "
        f"Loaded to {load}: {case.load(factor)}."
    )
    details = []
    for group in _groups_shown(beam.shape, places):
        cutout = _cutout(beam.shape, group, places)
        length, height = (cutout.right - cutout.left) * beam.depth, (cutout.top - cutout.bottom) * beam.depth
        caption = f"A detail of {length:.0f} by {height:.0f} mm{_with_holes(case, group)}. {about}"
        if any(beam.shape.stress_raisers[index].sharp for index in group):
            caption += " At a sharp corner the stress is infinite."
        width = _WIDE if len(group) > 1 else _WIDTH
        details.append(
            StressDetail(_panels(beam.shape, field, nodal, cutout, places, width), caption, width == _WIDTH)
        )
    return StressPlots(details, marks)


def _crack_starts(case: ShownCase) -> tuple[list[Point], dict[str, int]]:
    """Criteria whose cracks start too close to be drawn apart share a ring."""
    places: list[Point] = []
    marks = {}
    near = 0.06 * min((hole.height for hole in case.solved.beam.shape.holes), default=0.3)
    for name, outcome in case.solved.outcomes.items():
        if outcome.x is not None and outcome.y is not None:
            place = (outcome.x, outcome.y)
            if all(math.dist(place, other) > near for other in places):
                places.append(place)
            marks[name] = 1 + int(np.argmin([math.dist(place, other) for other in places]))
    return places, marks


def _groups_shown(shape: Shape, places: list[Point]) -> list[list[int]]:
    """Return the indices of holes that are drawn together. Those at which a crack starts come first."""
    holes, groups = shape.holes, list[list[int]]()
    cracking = [shape.nearest(x) for x, _ in places] or [shape.nearest(0.0)]
    for index in [*cracking, *range(len(shape.windows))]:
        shown = {each for group in groups for each in group}
        if index in shown:
            continue
        group = [index]
        for step in (1, -1, 1, -1, 1, -1):
            end = group[-1] if step > 0 else group[0]
            is_free = 0 <= end + step < len(holes) and end + step not in shown
            if is_free and len(group) < _MOST_IN_DETAIL and holes[end].gap(holes[end + step]) < NEIGHBOURS:
                group = sorted([*group, end + step])
        groups.append(group)
    return groups[:_MOST_DETAILS]


def _with_holes(case: ShownCase, group: list[int]) -> str:
    beam = case.solved.beam
    if len(beam.shape.holes) < 2:
        return ""
    *others, last = (str(beam.hole_number(index)) for index in group)
    return f", with the holes {', '.join(others)} and {last}" if others else f", with hole {last}"


def _cutout(shape: Shape, group: list[int], places: list[Point]) -> Cutout:
    holes = [shape.stress_raisers[index] for index in group]
    here = [(x, y) for x, y in places if shape.nearest(x) in group]
    margin = max(max(0.6 * hole.height, 0.15 * hole.length) for hole in holes) if shape.holes else 0.2
    xs = [holes[0].left, holes[-1].right] + [x for x, _ in here]
    ys = [hole.offset + side * hole.height / 2 for hole in holes for side in (-1, 1)] + [y for _, y in here]
    bottom, top = max(min(ys) - margin, shape.web.bottom), min(max(ys) + margin, shape.web.top)
    least_length = (top - bottom) * (_WIDE / _WIDTH if len(group) > 1 else 1)
    beside = max(margin, (least_length - max(xs) + min(xs)) / 2)
    return Cutout(min(xs) - beside, max(xs) + beside, bottom, top)


def _panels(
    shape: Shape, field: StressField, nodal: Floats, cutout: Cutout, places: list[Point], width: int
) -> list[Markup]:
    finer = 2 if width == _WIDE else 1
    stress = pixel_values(field.nodes, field.elements, nodal, cutout, finer * _STRESS_PIXELS)
    isotropic = shape.web.stiffness.E_x == shape.web.stiffness.E_y
    shown = {_PRINCIPAL: first_principal(stress)} if isotropic else {_ACROSS: stress[..., 1]}
    mesh = _mesh_image(field.nodes, field.elements, cutout, finer * _MESH_PIXELS)
    panels = [_panel("Mesh", mesh, shape, cutout, places, width)]
    for title, values in (shown | {_SHEAR: stress[..., 2]}).items():
        limits, colours = _bands(values)
        image = _banded_image(values, limits, colours)
        panels.append(_panel(f"{title} [MPa]", image, shape, cutout, places, width, (limits, colours)))
    return panels


def _panel(
    title: str,
    image: bytes,
    shape: Shape,
    cutout: Cutout,
    places: list[Point],
    width: int,
    legend: tuple[Floats, list[str]] | None = None,
) -> Markup:
    scale = width / (cutout.right - cutout.left)
    height = scale * (cutout.top - cutout.bottom)
    origin = (-cutout.left * scale, cutout.top * scale)
    picture = Canvas(origin, scale)
    picture.add("image", "", href=data_url(image, "png"), width=width, height=height)
    picture.holes("edge", shape.holes)
    picture.polygon("edge", *(picture.at(*corner) for corner in shape.outline(shape.web)))
    for panel in shape.panels:
        corners = picture.at(panel.left, panel.layer.bottom), picture.at(panel.right, panel.layer.top)
        picture.box("panel", *corners)
    for rod in shape.rods:
        picture.line("rod", picture.at(*rod.start), picture.at(*rod.end))
    for number, place in enumerate(places, 1):
        x, y = picture.at(*place)
        for style in ("halo", "ring"):
            picture.add("circle", style, cx=x, cy=y, r=5)
        away = math.copysign(13, width / 2 - x)
        picture.text("mark middle", (x + away, min(max(y + 4, 12), height - 3)), str(number))
    canvas = Canvas((0, 0), 1)
    canvas.text("", (_MARGIN, 12), title)
    canvas.inset(picture, (_MARGIN, _HEAD), (width, height))
    if legend:
        _legend(canvas, _HEAD + height + 6, *legend)
    return canvas.svg(width + 2 * _MARGIN, _HEAD + height + 32, title)


def _legend(canvas: Canvas, top: float, limits: Floats, colours: list[str]) -> None:
    xs = np.linspace(_MARGIN + 8, _MARGIN + _WIDTH - 8, len(limits))
    for left, right, colour in zip(xs[:-1], xs[1:], colours, strict=True):
        canvas.add("rect", "", x=left, y=top, width=right - left, height=8, fill=colour)
    every, zero = 2 if len(limits) > 7 else 1, int(np.abs(limits).argmin())
    for x, level in zip(xs[zero % every :: every], limits[zero % every :: every], strict=True):
        canvas.line("thin", (x, top), (x, top + 11))
        canvas.text("middle", (x, top + 22), f"{level:.4g}".replace("-", "\N{MINUS SIGN}"))


def _bands(values: Floats) -> tuple[Floats, list[str]]:
    """Return round limits, of which one is zero, and the colours between them."""
    low, high = np.nanpercentile(values, [0.05, 99.95])
    least = (max(-low, high) or 1.0) / len(_POSITIVE)
    power = 10 ** math.floor(math.log10(least))
    step = next(each * power for each in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10) if each * power >= least)
    below, above = (min(math.ceil(max(each, 0) / step), len(_POSITIVE)) for each in (-low, high))
    above = above or int(not below)
    return np.arange(-below, above + 1) * step, [*_NEGATIVE[:below][::-1], *_POSITIVE[:above]]


def _mesh_image(nodes: Floats, elements: Integers, cutout: Cutout, width: int) -> bytes:
    image = Image.new("P", cutout.size(width))
    draw = ImageDraw.Draw(image)
    outlines = cutout.pixels(nodes, width).round()[cutout.elements(nodes, elements)[:, _OUTLINE]]
    for outline in outlines.reshape(-1, 12).tolist():
        draw.polygon(outline, fill=1, outline=2)
    return _png(image, ["#ffffff", "#f8f1e0", "#3a3a3a"])


def pixel_values(nodes: Floats, elements: Integers, values: Floats, cutout: Cutout, width: int) -> Floats:
    """Interpolate nodal values (nodes, n) at every pixel, as (rows, columns, n); NaN where no element is."""
    elements = cutout.elements(nodes, elements)
    corners = cutout.pixels(nodes, width)[elements[:, QUARTERS]].reshape(-1, 3, 2)
    # Painting each quarter of an element with its number finds the quarter of every pixel.
    image = Image.new("I", cutout.size(width), -1)
    draw = ImageDraw.Draw(image)
    for number, triangle in enumerate(corners.round().reshape(-1, 6).tolist()):
        draw.polygon(triangle, fill=number)
    painted = np.asarray(image)
    rows, columns = np.nonzero(painted >= 0)
    quarter = painted[rows, columns]
    inverse = np.linalg.inv(np.concatenate([corners, np.ones((len(corners), 3, 1))], axis=2))[quarter]
    weights = (columns[:, None] * inverse[:, 0] + rows[:, None] * inverse[:, 1] + inverse[:, 2]).clip(0)
    weights /= weights.sum(axis=1, keepdims=True)
    local = np.einsum("pc,pcd->pd", weights, _LOCAL[QUARTERS][quarter % 4])
    sampled = np.full((*painted.shape, values.shape[1]), np.nan)
    sampled[rows, columns] = np.einsum("pn,pnv->pv", shape_functions(local), values[elements][quarter // 4])
    return sampled


def _banded_image(values: Floats, limits: Floats, colours: Sequence[str]) -> bytes:
    """Colour the bands between `limits`. The two outer bands also take what lies beyond them."""
    bands = np.where(np.isnan(values), 0, np.digitize(values, limits[1:-1]) + 1)
    return _png(Image.fromarray(bands.astype(np.uint8)), ["#ffffff", *colours])


def _png(image: Image.Image, colours: Sequence[str]) -> bytes:
    image.putpalette([channel for colour in colours for channel in ImageColor.getrgb(colour)])
    buffer = io.BytesIO()
    image.save(buffer, "png")
    return buffer.getvalue()
