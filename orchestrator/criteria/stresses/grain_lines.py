"""Samples a field once along lines of grain, so that each case is a few array operations.

The lines crowd towards the corners of the holes, and so do the points on each line. They serve both as
the quadrature of the Weibull integral and as the paths along which stresses are averaged.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.member import Hole
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.mesh.sizing import sizes
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Interval, Shape, clear_distance

ARC_STEP = math.radians(3)
GROWTH = 0.2
LARGEST = 0.04
_BEYOND_WINDOW = 0.75  # Averages reach beyond the points that count, as far as the ends of a segment.


class Line(NamedTuple):
    """An unbroken stretch of grain that stands for a strip of the given height."""

    x: Sequence[float]
    y: float
    height: float
    free_start: bool
    free_end: bool


class GrainLines:
    """The stress across the grain and the shear stress at the points of lines that lie in a window."""

    def __init__(self, field: StressField, lines: Iterable[Line], window: Interval) -> None:
        xs, *properties = zip(*lines, strict=True)
        counts = np.array([len(each) for each in xs])
        y, height, free_start, free_end = (np.repeat(each, counts) for each in properties)
        x = np.concatenate(xs)
        last = np.cumsum(counts) - 1
        step = np.diff(x, append=x[-1])
        step[last] = 0

        # All lines lie end to end on one axis, a unit apart, so that one search serves them all.
        self._along = np.concatenate([[0], np.cumsum(np.where(step > 0, step, 1))[:-1]])
        self._point_numbers = np.arange(len(x), dtype=float)
        values = np.ascontiguousarray(field.at(np.column_stack([x, y]))[..., 1:].transpose(0, 2, 1))
        rise = np.diff(values, append=values[..., -1:])
        pieces = (values + rise / 2) * step
        integral = np.cumsum(pieces, axis=-1) - pieces
        # On each piece the integral is a quadratic; these are its coefficients.
        self._quadratics = np.stack([integral, values, rise / np.where(step > 0, 2 * step, np.inf)], axis=1)

        inside = (window.start - 1e-9 <= x) & (x <= window.end + 1e-9)
        counted = step * (inside & np.roll(inside, -1))
        self.area = (height * (counted + np.roll(counted, 1)) / 2)[inside]
        self.x, self.y = x[inside], y[inside]
        self._local = np.ascontiguousarray(values[..., inside])
        self._here = self._along[inside]
        self._start = np.repeat(self._along[last - counts + 1], counts)[inside]
        self._end = np.repeat(self._along[last], counts)[inside]
        to_start = np.where(free_start[inside], self._here - self._start, np.inf)
        to_end = np.where(free_end[inside], self._end - self._here, np.inf)
        self.to_edge = np.minimum(to_start, to_end)
        self.edge_x = self.x + np.where(to_start < to_end, -to_start, to_end)
        self.length = self._end - self._start

    def local(self, shares: Floats) -> Floats:
        """Return sigma_y and tau at the points, as (2, points)."""
        return _superpose(shares, self._local)

    def averaged(self, shares: Floats, length: Floats) -> Floats:
        """Return their means over `length`, centred on each point or from the edge if that does not fit."""
        length = np.clip(length, 1e-7, self.length)
        start = np.clip(self._here - length / 2, self._start, self._end - length)
        quadratics = _superpose(shares, self._quadratics)
        return (self._integral(quadratics, start + length) - self._integral(quadratics, start)) / length

    def _integral(self, quadratics: Floats, up_to: Floats) -> Floats:
        # np.interp searches on from its last find, so here it is much quicker than np.searchsorted.
        piece = np.interp(up_to + 1e-11, self._along, self._point_numbers).astype(int)
        rest = up_to - self._along[piece]
        constant, linear, square = quadratics.take(piece, axis=-1)
        return constant + rest * (linear + rest * square)


class JoinedLines:
    """The lines of several windows, one window after the other. It is used as `GrainLines` is."""

    def __init__(self, parts: Sequence[GrainLines]) -> None:
        self._parts = parts
        self._ends = np.cumsum([len(part.x) for part in parts])[:-1]
        self.x = np.concatenate([part.x for part in parts])
        self.y = np.concatenate([part.y for part in parts])
        self.area = np.concatenate([part.area for part in parts])
        self.to_edge = np.concatenate([part.to_edge for part in parts])
        self.edge_x = np.concatenate([part.edge_x for part in parts])
        self.length = np.concatenate([part.length for part in parts])

    def local(self, shares: Floats) -> Floats:
        return np.hstack([part.local(shares) for part in self._parts])

    def averaged(self, shares: Floats, length: Floats) -> Floats:
        lengths = np.split(length, self._ends)
        return np.hstack([part.averaged(shares, own) for part, own in zip(self._parts, lengths, strict=True)])


def _superpose(shares: Floats, per_load: Floats) -> Floats:
    return (shares @ per_load.reshape(len(shares), -1)).reshape(per_load.shape[1:])


def grain_lines(field: StressField, beam: ModelledBeam) -> GrainLines | JoinedLines:
    """Return the lines in the windows that are to be judged."""
    parts = _lines_by_window(field, beam.shape)
    if beam.focus is not None:
        return parts[beam.focus]
    return parts[0] if len(parts) == 1 else JoinedLines(parts)


@lru_cache(maxsize=8)  # A beam, and the same without some of its holes.
def _lines_by_window(field: StressField, shape: Shape) -> list[GrainLines]:
    """A row of equal holes has one window, and so has a notch."""
    pairs = zip(shape.stress_raisers, shape.judged, strict=False)
    return [GrainLines(field, _lines(shape, hole, window), window) for hole, window in pairs]


def graded(start: float, end: float, first: float, last: float, fineness: float) -> list[float]:
    """Return points from start to end whose spacing grows from `first` and `last` towards the middle."""
    if end - start < 1e-10:
        return [start]
    # The holes are symmetric, so most stretches come again, or mirrored.
    shares = _shares(round(end - start, 12), min(first, last), max(first, last), fineness)
    a, b = (start, end) if first <= last else (end, start)
    inner = [a + (b - a) * share for share in (shares if first <= last else reversed(shares))]
    return [start, *inner, end]


@lru_cache(maxsize=1024)
def _shares(length: float, first: float, last: float, fineness: float) -> tuple[float, ...]:
    sizes_at, largest = [first, last], max(LARGEST, first, last)
    steps: tuple[list[float], list[float]] = ([], [])
    covered = 0.0
    while covered < length:
        side = sizes_at[1] < sizes_at[0]
        step = sizes_at[side] / fineness
        steps[side].append(step)
        sizes_at[side] = min(sizes_at[side] + GROWTH * step, largest)
        covered += step
    return tuple(each / covered for each in itertools.accumulate([*steps[0], *reversed(steps[1])][:-1]))


def _strips(shape: Shape, hole: Hole, window: Interval) -> Iterator[tuple[float, float]]:
    """Yield the level and height of each strip. Strips end where the hole and its arcs do."""
    fineness, finest = shape.refinement, sizes(shape, hole).corner / 4
    flat, half = hole.half_flat_y, hole.half_flat_y + hole.radius
    for side in (-1, 1):
        cuts = graded(0, flat, LARGEST, 2 * finest, fineness) if flat else [0.0]
        if hole.radius:
            angles = np.linspace(0, math.pi / 2, round(math.pi / 2 / ARC_STEP * fineness) + 1)
            cuts += (flat + hole.radius * np.sin(angles[1:])).tolist()
        face = 0.5 - side * hole.offset
        wall = face - half
        at_face = [size for _, y, size in _hot_spots(shape, window) if y == side / 2]
        levels = {side * (y - hole.offset) for y in _panel_levels(shape, window)}
        stops = [half, *sorted(level for level in levels if level > half), face]
        for start, end in itertools.pairwise(stops):
            first = min(finest, wall / 12) if start == half else LARGEST / 8
            last = min([LARGEST, wall / 6, *at_face]) if end == face else LARGEST / 8
            cuts += graded(start, end, first, last, fineness)[1:]
        for low, high in itertools.pairwise(cuts):
            yield hole.offset + side * (low + high) / 2, high - low


def _hot_spots(shape: Shape, window: Interval) -> list[tuple[float, float, float]]:
    """Return x, y and a spacing for the places away from the holes where the stress peaks."""
    spots = [(x + side * length / 2, y, length / 10) for x, y, length in shape.bearings for side in (-1, 1)]
    spots += [(x, y, LARGEST / 10) for rod in shape.rods for x, y in (rod.start, rod.end)]
    return [spot for spot in spots if window.start < spot[0] < window.end]


def _panel_levels(shape: Shape, window: Interval) -> list[float]:
    layers = [each.layer for each in shape.panels if each.left < window.end and window.start < each.right]
    return [y for layer in (shape.web, *layers) for y in (layer.bottom, layer.top) if abs(y) < 0.5]


class _Crossing(NamedTuple):
    """Where a line of grain passes a hole: through it, or else over or under its straight part."""

    hole: Hole
    cut: bool
    half_length: float
    spacing: float  # of the points at its ends

    @property
    def ends(self) -> tuple[float, float]:
        return self.hole.position - self.half_length, self.hole.position + self.half_length


def _crossing(shape: Shape, hole: Hole, y: float) -> _Crossing:
    corner = sizes(shape, hole).corner
    beyond = round(abs(y - hole.offset), 13) - hole.half_flat_y
    cut = beyond < hole.radius
    if cut:
        half = hole.half_flat_x + math.sqrt(hole.radius**2 - max(beyond, 0) ** 2)
        spacing = corner / 2 + GROWTH * max(-beyond, 0)
    else:
        half, spacing = hole.half_flat_x, corner + GROWTH * (beyond - hole.radius)
    return _Crossing(hole, cut, half, min(spacing, LARGEST))


def _beam_marks(shape: Shape, window: Interval, extent: Interval) -> dict[float, float]:
    """Return the spacing of the points, by x, at the ends of the lines and of the window."""
    marks = {end: LARGEST if end in shape.free_ends else 3 * LARGEST for end in extent}
    for x in window:
        if extent.start + 1e-6 < x < extent.end - 1e-6:
            marks[x] = LARGEST
    return marks


def _spot_marks(spots: list[tuple[float, float, float]], extent: Interval, y: float) -> dict[float, float]:
    """Return the spacing of the points, by x, where a line passes near hot spots."""
    marks = {}
    for x, level, least in spots:
        spacing = least + GROWTH * abs(y - level)
        if spacing < LARGEST and extent.start + 1e-6 < x < extent.end - 1e-6:
            marks[x] = spacing
    return marks


def _hole_marks(crossings: list[_Crossing]) -> dict[float, float]:
    """Return the spacing of the points, by x, where a line passes the holes."""
    marks = {x: each.spacing for each in crossings for x in each.ends}
    # The timber between two holes bends, so even a narrow piece needs many points.
    for left, right in itertools.pairwise(each for each in crossings if each.cut):
        pitch = (left.hole.length + right.hole.length) / 2 + clear_distance(left.hole, right.hole)
        between = pitch - (left.half_length + right.half_length)
        for x in (left.ends[1], right.ends[0]):
            marks[x] = min(marks[x], between / 40)
    return marks


def _refine_window_ends(marks: dict[float, float], window: Interval, crossings: list[_Crossing]) -> None:
    """A window can end in the narrow timber between two holes, where the points must stay close."""
    for x in window:
        if x in marks:
            from_holes = (marks[end] + GROWTH * abs(x - end) for each in crossings for end in each.ends)
            marks[x] = min(marks[x], *from_holes)


def _points(start: float, end: float, marks: dict[float, float], fineness: float) -> list[float]:
    points = [start]
    for a, b in itertools.pairwise(sorted(mark for mark in marks if start <= mark <= end)):
        points += graded(a, b, marks[a], marks[b], fineness)[1:]
    return points


def _lines(shape: Shape, hole: Hole, window: Interval) -> Iterator[Line]:
    """Yield the lines through the window of a hole, of a row that starts with it, or of a notch."""
    extent = Interval(
        max(shape.left, window.start - _BEYOND_WINDOW), min(shape.right, window.end + _BEYOND_WINDOW)
    )
    left, right = extent
    cut_ends = {left, right} - set(shape.free_ends)
    near = [each for each in shape.holes if left < each.right and each.left < right]
    beam_marks, spots = _beam_marks(shape, window, extent), _hot_spots(shape, window)
    for y, height in _strips(shape, hole, window):
        crossings = [_crossing(shape, each, y) for each in near]
        marks = beam_marks | _spot_marks(spots, extent, y) | _hole_marks(crossings)
        if shape.windows:
            _refine_window_ends(marks, window, crossings)
        edges = [x for each in crossings if each.cut for x in each.ends]
        ends = [left, *edges, right]
        if notch := shape.notch:
            face = notch.taper * max(notch.y - y, 0) / (notch.y + 0.5)
            if face >= shape.reach:
                continue
            marks[face] = _crossing(shape, shape.stress_raisers[0], y).spacing
            if y <= notch.y:
                ends[0] = face
        for start, end in _unbroken(ends, window, extent):
            points = _points(start, end, marks, shape.refinement)
            yield Line(points, y, height, start not in cut_ends, end not in cut_ends)


def _unbroken(ends: list[float], window: Interval, extent: Interval) -> Iterator[Interval]:
    """Pair the ends of a line's pieces. A piece beyond a neighbouring hole is left out."""
    for start, end in zip(ends[::2], ends[1::2], strict=True):
        if window.start < end and start < window.end:
            yield Interval(max(start, extent.start), min(end, extent.end))
