"""Makes smooth six-node triangles of three-node ones. gmsh can do that too, but it doubles its time."""

from collections.abc import Sequence

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.beams.member import Hole
from orchestrator.fem.shape import from_arc_centres

_PASSES = 3
_FLATTEST = 0.5  # of an element's area before smoothing


def smoothed(nodes: Floats, triangles: Integers, inner: Integers) -> Floats:
    """Move each inner node towards the mean of its neighbours (Laplace's smoothing)."""
    starts, ends = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    neighbours = np.bincount(starts, minlength=len(nodes))[inner]
    areas = _areas(nodes, triangles)
    for _ in range(_PASSES):
        moved = nodes.copy()
        for axis in (0, 1):
            moved[inner, axis] = np.bincount(starts, nodes[ends, axis], len(nodes))[inner] / neighbours
        # Beside a re-entrant corner, the mean can squash an element. Its corners then stay where they were.
        while (squashed := _areas(moved, triangles) / areas < _FLATTEST).any():
            moved[triangles[squashed]] = nodes[triangles[squashed]]
        nodes = moved
    return nodes


def _areas(nodes: Floats, triangles: Integers) -> Floats:
    x, y = nodes[triangles[:, 1:]].T - nodes[triangles[:, :1]].T
    return (x[0] * y[1] - x[1] * y[0]) / 2


def with_middle_nodes(nodes: Floats, triangles: Integers, holes: Sequence[Hole]) -> tuple[Floats, Integers]:
    """Return the nodes, with one more in the middle of each side, and the six nodes of each triangle."""
    starts, ends = triangles, np.roll(triangles, -1, axis=1)
    names = np.minimum(starts, ends) * len(nodes) + np.maximum(starts, ends)
    sides, side_numbers, users = np.unique(names, return_inverse=True, return_counts=True)
    first, second = np.divmod(sides, len(nodes))
    middles = (nodes[first] + nodes[second]) / 2
    on_outline = users == 1
    for hole in holes:
        middles[on_outline] = _out_of(hole, middles[on_outline])
    elements = np.hstack([triangles, len(nodes) + side_numbers.reshape(-1, 3)])
    return np.concatenate([nodes, middles]), elements


def _out_of(hole: Hole, points: Floats) -> Floats:
    """The middle of a chord lies inside the hole. Move such points out to its arc."""
    outward = from_arc_centres(hole, points)
    distance = np.hypot(*outward.T)
    inside = distance < hole.radius
    moved = points.copy()
    moved[inside] += outward[inside] * (hole.radius / distance[inside] - 1)[:, None]
    return moved
