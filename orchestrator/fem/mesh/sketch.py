"""Draws a shape in gmsh: its layers, holes, cracks and the edges of a panel."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from orchestrator.beams.member import Hole, Point
from orchestrator.fem.shape.geometry import Crack, Shape

Piece = tuple[Point, Point, Point | None]  # start, end, and the centre if it is an arc

_SAME = 1e-6  # depths; nearer points on an edge are one


def draw(model: Any, shape: Shape, stretch: float) -> tuple[list[int], list[list[int]]]:
    """Draw with every x divided by `stretch`. Return the surface of each layer, and each crack's lines."""
    sketch = _Sketch(model.geo, _marks(shape), stretch)
    surfaces = []
    for layer in shape.layers:
        corners = shape.outline(layer)
        loops = [sketch.loop([(a, b, None) for a, b in itertools.pairwise([*corners, corners[0]])])]
        if layer is shape.web:
            loops += [sketch.loop(list(_hole(hole))) for hole in shape.holes]
        surfaces.append(model.geo.addPlaneSurface(loops))
    cracks = [sketch.crack_lines(crack) for crack in shape.cracks]
    inner = [*itertools.chain(*cracks), *(sketch.inner_line(*edge) for edge in _panel_edges(shape))]
    model.geo.synchronize()
    if inner:
        model.mesh.embed(1, inner, 2, surfaces[0])
    return surfaces, cracks


def _marks(shape: Shape) -> list[tuple[Point, float]]:
    """Return the points that an edge must have a node at, each with the distance within which one serves."""
    marks = [(crack.mouth, _SAME if crack.stations else crack.length / 200) for crack in shape.cracks]
    marks += [((x + side * length / 2, y), _SAME) for x, y, length in shape.bearings for side in (-1, 1)]
    marks += [((x, 0.5), _SAME) for load in shape.line_loads for x in load]
    return marks + [(point, _SAME) for edge in _panel_edges(shape) for point in edge]


def _panel_edges(shape: Shape) -> list[tuple[Point, Point]]:
    edges = []
    for panel in shape.panels:
        left, right, bottom, top = panel.left, panel.right, panel.layer.bottom, panel.layer.top
        edges += [((left, bottom), (left, top)), ((right, bottom), (right, top))]
        edges += [((left, y), (right, y)) for y in (bottom, top) if abs(y) < 0.5]
    return edges


def _hole(hole: Hole) -> Iterator[Piece]:
    arcs = []
    for sx, sy in ((1, 1), (-1, 1), (-1, -1), (1, -1)):
        x, y = hole.position + sx * hole.half_flat_x, hole.offset + sy * hole.half_flat_y
        start, end = (x + sx * hole.radius, y), (x, y + sy * hole.radius)
        if sx != sy:  # Every arc runs anticlockwise.
            start, end = end, start
        arcs.append((start, end, (x, y)))
    for arc, following in itertools.pairwise([*arcs, arcs[0]]):
        yield from (piece for piece in (arc, (arc[1], following[0], None)) if piece[0] != piece[1])


class _Sketch:
    """Makes each point and curve once, so that neighbouring layers share their joint."""

    def __init__(self, geo: Any, marks: list[tuple[Point, float]], stretch: float) -> None:
        self._geo, self._marks, self._stretch = geo, marks, stretch
        self._points: dict[Point, int] = {}
        self._curves: dict[tuple[Point, Point], int] = {}
        self._moved: dict[Point, Point] = {}

    def loop(self, pieces: list[Piece]) -> int:
        curves = []
        for start, end, centre in pieces:
            stops = [start]
            for mark, tolerance in sorted(self._marks, key=lambda each: math.dist(each[0], start)):
                if near := [stop for stop in (end, *stops) if math.dist(mark, stop) < tolerance]:
                    self._moved[mark] = near[0]
                elif _lies_on(mark, start, end, centre):
                    stops.append(mark)
            curves += [self._curve(a, b, centre) for a, b in itertools.pairwise([*stops, end])]
        return self._geo.addCurveLoop(curves)

    def crack_lines(self, crack: Crack) -> list[int]:
        """From one station of a path to the next, a line is the side of one element."""
        points = [crack.mouth, *map(crack.at, crack.stations[:-1]), crack.tip]
        lines = [self.inner_line(start, end) for start, end in itertools.pairwise(points)]
        for line in lines[1:]:
            self._geo.mesh.setTransfiniteCurve(line, 2)
        return lines

    def inner_line(self, start: Point, end: Point) -> int:
        return self._curve(self._moved.get(start, start), self._moved.get(end, end), None)

    def _curve(self, start: Point, end: Point, centre: Point | None) -> int:
        if (end, start) in self._curves:
            return -self._curves[end, start]
        first, last = self._point(start), self._point(end)
        if not centre:
            curve = self._geo.addLine(first, last)
        elif self._stretch == 1:
            curve = self._geo.addCircleArc(first, self._point(centre), last)
        else:
            on_major_axis = self._point((centre[0], centre[1] + math.dist(start, centre)))
            curve = self._geo.addEllipseArc(first, self._point(centre), on_major_axis, last)
        self._curves[start, end] = curve
        return curve

    def _point(self, point: Point) -> int:
        if point not in self._points:
            self._points[point] = self._geo.addPoint(point[0] / self._stretch, point[1], 0)
        return self._points[point]


def _lies_on(point: Point, start: Point, end: Point, centre: Point | None) -> bool:
    """Tell whether a point lies on a straight piece, or on an arc of at most a quarter turn."""
    chord = math.dist(start, end)
    if max(math.dist(point, start), math.dist(point, end)) >= chord:
        return False
    if centre:
        return abs(math.dist(point, centre) - math.dist(start, centre)) < 1e-8
    across = (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])
    return abs(across) < 1e-8 * chord
