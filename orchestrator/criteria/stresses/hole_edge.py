"""Finds where a crack in an isotropic web starts, and how far it can run (Hermelin 2006, section 4.5)."""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.member import Hole
from orchestrator.beams.reader import FILM
from orchestrator.criteria.method import Outcome, Stressed
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Shape, clear_distance, from_arc_centres

NO_TENSION = Outcome(None, note="no value, because this load gives no tension at the hole")

_PER_ARC = 90
_PER_FLAT = 30
_ALONG = (np.arange(16) + 0.5) / 16  # the samples of a path in `mean_ahead`
# The peak is that of a parabola through this many samples to each side, which is several elements. A
# flat peak would otherwise wander with the noise of the mesh, and the path with it.
_WINDOW = 12
_OFFSETS = np.arange(-_WINDOW, _WINDOW + 1)
_PARABOLA = np.linalg.pinv(np.vander(_OFFSETS, 3))


class EdgePoint(NamedTuple):
    point: tuple[float, float]  # in depths
    normal: tuple[float, float]  # from the hole into the web
    stress: float  # first principal stress at the point, MPa
    hole: int = 0  # its index among the shape's holes


def material_length(beam: ModelledBeam) -> float:
    """Return x0 = 2 E G_f / (pi f_t^2) (eq. 2.13), in depths."""
    material = beam.material
    return 2 * material["E_web"] * material["G_f"] / (math.pi * material["f_t"] ** 2) / beam.depth


def first_principal(stress: Floats) -> Floats:
    """Return sigma_1 of plane stresses (..., 3) given as sigma_x, sigma_y, tau; tension is positive."""
    along, across, shear = np.moveaxis(stress, -1, 0)
    return (along + across) / 2 + np.hypot((along - across) / 2, shear)


@lru_cache(maxsize=1)
def candidates(state: Stressed) -> list[EdgePoint]:
    """Return the most stressed point of the upper and of the lower half of each judged hole's edge.

    Of a hole with sharp corners, each corner is a candidate, with its bisector as the normal.
    """
    holes, found = state.beam.shape.holes, []
    judged = state.beam.judged_holes
    for index in judged:
        if holes[index].sharp:
            found += _sharp_corners(holes[index], index)
    for half in _half_edges(state.field, state.beam.shape):
        if half.hole not in judged:
            continue
        sigma_1 = first_principal(np.tensordot(state.shares, half.stress, axes=1))
        peak = int(np.where(half.real, sigma_1, -np.inf).argmax())
        place = _smooth_peak(sigma_1, peak, half.on_arc)
        x, y, angle = (float(np.interp(place, np.arange(len(sigma_1)), each)) for each in half.outline.T)
        normal = (math.cos(angle), math.sin(angle))
        radius = holes[half.hole].radius
        point = (x + radius * normal[0], y + radius * normal[1])
        found.append(EdgePoint(point, normal, float(sigma_1[peak]), half.hole))
    return found


def _sharp_corners(hole: Hole, index: int) -> list[EdgePoint]:
    root, corners = math.sqrt(0.5), []
    for right, up in itertools.product((-1, 1), (-1, 1)):
        point = (hole.position + right * hole.length / 2, hole.offset + up * hole.height / 2)
        corners.append(EdgePoint(point, (right * root, up * root), math.inf, index))
    return corners


def _smooth_peak(values: Floats, peak: int, on_arc: Floats) -> float:
    window = peak + _OFFSETS
    if window[0] < 0 or window[-1] >= len(values) or not on_arc[window].all():
        return peak
    square, linear, _ = _PARABOLA @ values[window]
    return peak + float(np.clip(-linear / (2 * square), -_WINDOW / 3, _WINDOW / 3)) if square < 0 else peak


class _HalfEdge(NamedTuple):
    hole: int
    outline: Floats  # (samples, 3): x and y one radius inside the edge, and the angle of the normal
    stress: Floats  # (loads, samples, 3)
    on_arc: Floats
    real: Floats  # False on the film that stands for a straight edge against the flange


@lru_cache(maxsize=8)
def _half_edges(field: StressField, shape: Shape) -> list[_HalfEdge]:
    halves = []
    for side, (index, hole) in itertools.product((1, -1), enumerate(shape.holes)):
        if hole.sharp:
            continue
        upper, on_arc = _upper_outline(hole)
        touches = shape.ligament(hole, side) < 1.01 * FILM
        real = on_arc | (upper[:, 2] != math.pi / 2) | (not touches)
        outline = upper * (1, side, side) + (hole.position, hole.offset, 0)
        normals = np.column_stack([np.cos(outline[:, 2]), np.sin(outline[:, 2])])
        halves.append(
            _HalfEdge(index, outline, field.at(outline[:, :2] + hole.radius * normals), on_arc, real)
        )
    return halves


def _upper_outline(hole: Hole) -> tuple[Floats, Floats]:
    """Return samples anticlockwise over the upper half of a hole, and which of them lie on an arc."""
    a, b, up = hole.half_flat_x, hole.half_flat_y, math.pi / 2
    turns = np.array([(a, 0, 0), (a, b, 0), (a, b, up), (-a, b, up), (-a, b, 2 * up), (-a, 0, 2 * up)])
    on_side, on_top = _PER_FLAT if b else 0, 2 * _PER_FLAT if a else 0
    counts = [on_side, _PER_ARC, on_top, _PER_ARC, on_side]
    parts = [np.linspace(turns[i], turns[i + 1], count, endpoint=False) for i, count in enumerate(counts)]
    outline = np.concatenate([*parts, turns[-1:]])
    return outline, (np.abs(outline[:, 0]) == a) & (outline[:, 1] == b)


def room_ahead(shape: Shape, start: EdgePoint, wanted: float) -> float:
    """Return how much of a path of length `wanted` lies in the web, before a flange, a hole or an end."""
    (x, y), (dx, dy) = start.point, start.normal
    room = wanted
    if abs(dy) > 1e-12:
        room = min(room, ((shape.web.top if dy > 0 else shape.web.bottom) - y) / dy)
    if abs(dx) > 1e-12:
        room = min(room, ((shape.right if dx > 0 else shape.left) - x) / dx)
    holes = shape.holes
    neighbour = start.hole + (1 if dx > 0 else -1)
    if not 0 <= neighbour < len(holes) or room < clear_distance(holes[start.hole], holes[neighbour]):
        return room
    # Step by the distance to the neighbour, which can never overshoot its edge.
    travelled = 0.0
    for _ in range(200):
        clear = holes[neighbour].distance(x + travelled * dx, y + travelled * dy)
        travelled += clear
        if travelled >= room or clear < 1e-9:
            break
    return min(travelled, room)


def principal_tension(state: Stressed) -> Floats:
    return np.maximum(first_principal(state.nodal_stress), 0)


def mean_ahead(state: Stressed) -> Floats:
    """Return, within x0 of a hole in a web, the mean first principal stress along the edge's normal there."""
    shape, nodes, x0 = state.beam.shape, state.field.nodes, material_length(state.beam)
    nearest = np.array([shape.nearest(x) for x in nodes[:, 0]])
    measure = np.zeros(len(nodes))
    for index, hole in enumerate(shape.holes):
        outward = from_arc_centres(hole, nodes)
        distance = np.hypot(*outward.T)
        for at in np.flatnonzero((nearest == index) & (distance > 1e-9) & (distance <= hole.radius + x0)):
            normal = outward[at] / distance[at]
            start = nodes[at] - outward[at] + hole.radius * normal
            length = room_ahead(shape, EdgePoint(tuple(start), tuple(normal), 0.0, index), x0)
            path = start + np.outer(length * _ALONG, normal)
            stress = np.tensordot(state.shares, state.field.at(path), axes=1)
            measure[at] = max(first_principal(stress).mean(), 0)
    return measure
