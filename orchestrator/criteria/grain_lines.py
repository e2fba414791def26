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
from orchestrator.base.errors import SolveError
from orchestrator.beams.member import Hole
from orchestrator.fem.field import StressField
from orchestrator.fem.shape import Shape, clear_distance
from orchestrator.fem.sizing import sizes

ARC_STEP = math.radians(3)
GROWTH = 0.2
LARGEST = 0.04


class Line(NamedTuple):
    """An unbroken stretch of grain that stands for a strip of the given height."""

    x: Sequence[float]
    y: float
    height: float
    free_start: bool
    free_end: bool


class GrainLines:
    """The stress across the grain and the shear stress at the points with |x| <= reach."""

    def __init__(self, field: StressField, lines: Iterable[Line], reach: float) -> None:
        xs, *properties = zip(*lines, strict=True)
        counts = np.array([len(each) for each in xs])
        y, height, free_start, free_end = (np.repeat(each, counts) for each in properties)
        x = np.concatenate(xs)
        last = np.cumsum(counts) - 1
        step = np.diff(x, append=x[-1])
        step[last] = 0

        # All lines lie end to end on one axis, a unit apart, so that one search serves them all.
        self._along = np.concatenate([[0], np.cumsum(np.where(step > 0, step, 1))[:-1]])
        values = field.at(np.column_stack([x, y]))[..., 1:].transpose(0, 2, 1)
        rise = np.diff(values, append=values[..., -1:])
        pieces = (values + rise / 2) * step
        integral = np.cumsum(pieces, axis=-1) - pieces
        # On each piece the integral is a quadratic; these are its coefficients.
        self._quadratics = np.stack([integral, values, rise / np.where(step > 0, 2 * step, np.inf)], axis=1)

        inside = np.abs(x) <= reach + 1e-9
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
        piece = np.searchsorted(self._along, up_to + 1e-11) - 1
        rest = up_to - self._along[piece]
        constant, linear, square = quadratics.take(piece, axis=-1)
        return constant + rest * (linear + rest * square)


def _superpose(shares: Floats, per_load: Floats) -> Floats:
    return (shares @ per_load.reshape(len(shares), -1)).reshape(per_load.shape[1:])


@lru_cache(maxsize=2)
def grain_lines(field: StressField, shape: Shape) -> GrainLines:
    return GrainLines(field, _lines(shape), shape.reach)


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


def _strips(shape: Shape) -> Iterator[tuple[float, float]]:
    """Yield the level and height of each strip. Strips end where the holes and their arcs do."""
    hole, fineness = shape.stress_raisers[0], shape.refinement
    if len({(each.height, each.radius, each.offset) for each in shape.stress_raisers}) > 1:
        raise SolveError("the holes differ in height, corner radius or offset")
    finest = min(sizes(shape, each).corner for each in shape.stress_raisers) / 4
    flat, half = hole.half_flat_y, hole.half_flat_y + hole.radius
    for side in (-1, 1):
        cuts = graded(0, flat, LARGEST, 2 * finest, fineness) if flat else [0.0]
        if hole.radius:
            angles = np.linspace(0, math.pi / 2, round(math.pi / 2 / ARC_STEP * fineness) + 1)
            cuts += (flat + hole.radius * np.sin(angles[1:])).tolist()
        face = 0.5 - side * hole.offset
        wall = face - half
        at_face = [size for _, y, size in _hot_spots(shape) if y == side / 2]
        stops = [
            half,
            *(level for y in _panel_levels(shape) if half < (level := side * (y - hole.offset))),
            face,
        ]
        for start, end in itertools.pairwise(stops):
            first = min(finest, wall / 12) if start == half else LARGEST / 8
            last = min([LARGEST, wall / 6, *at_face]) if end == face else LARGEST / 8
            cuts += graded(start, end, first, last, fineness)[1:]
        for low, high in itertools.pairwise(cuts):
            yield hole.offset + side * (low + high) / 2, high - low


def _hot_spots(shape: Shape) -> list[tuple[float, float, float]]:
    """Return x, y and a spacing for the places away from the holes where the stress peaks."""
    spots = [(x + side * length / 2, y, length / 10) for x, y, length in shape.bearings for side in (-1, 1)]
    spots += [(x, y, LARGEST / 10) for rod in shape.rods for x, y in (rod.start, rod.end)]
    return [spot for spot in spots if abs(spot[0]) < shape.reach]


def _panel_levels(shape: Shape) -> list[float]:
    layer = shape.overlay.layer if shape.overlay else shape.web
    return [y for y in (layer.bottom, layer.top) if abs(y) < 0.5]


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


def _beam_marks(shape: Shape, left: float, right: float, y: float) -> dict[float, float]:
    """Return the spacing of the points, by x, at the ends of a line, at the reach and near hot spots."""
    marks = {end: LARGEST if end in shape.free_ends else 3 * LARGEST for end in (left, right)}
    for x in (-shape.reach, shape.reach):
        if left + 1e-6 < x < right - 1e-6:
            marks[x] = LARGEST
    for x, level, least in _hot_spots(shape):
        spacing = least + GROWTH * abs(y - level)
        if spacing < LARGEST and left + 1e-6 < x < right - 1e-6:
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


def _points(start: float, end: float, marks: dict[float, float], fineness: float) -> list[float]:
    points = [start]
    for a, b in itertools.pairwise(sorted(mark for mark in marks if start <= mark <= end)):
        points += graded(a, b, marks[a], marks[b], fineness)[1:]
    return points


def _lines(shape: Shape) -> Iterator[Line]:
    # Averages reach beyond the points that count, as far as the ends of a segment.
    left, right = max(shape.left, -shape.reach - 0.75), min(shape.right, shape.reach + 0.75)
    cut_ends = {left, right} - set(shape.free_ends)
    for y, height in _strips(shape):
        crossings = [_crossing(shape, hole, y) for hole in shape.holes]
        marks = _beam_marks(shape, left, right, y) | _hole_marks(crossings)
        edges = [x for each in crossings if each.cut for x in each.ends]
        ends = [left, *edges, right]
        if notch := shape.notch:
            face = notch.taper * max(notch.level - y, 0) / (notch.level + 0.5)
            if face >= shape.reach:
                continue
            marks[face] = _crossing(shape, shape.stress_raisers[0], y).spacing
            if y <= notch.level:
                ends[0] = face
        for start, end in zip(ends[::2], ends[1::2], strict=True):
            points = _points(start, end, marks, shape.refinement)
            yield Line(points, y, height, start not in cut_ends, end not in cut_ends)
