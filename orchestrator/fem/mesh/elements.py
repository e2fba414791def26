"""A mesh of six-node triangles, their shape functions, and the search for the one that holds a point."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError

# Each side of a triangle as (start, middle, end); the corners run anticlockwise.
SIDES = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])
# The three-point rule that both solvers use; each point has the weight 1/6.
GAUSS_POINTS = np.array([[1, 1], [4, 1], [1, 4]]) / 6


@dataclass(frozen=True)
class Mesh:
    """Nodes and elements, counted from 0.

    Layers share no nodes, or their stresses would be averaged across the joint. Each row of `ties`
    holds a node that follows and the node of the first layer that it follows.
    """

    nodes: Floats  # (nodes, 2)
    elements: Integers  # (elements, 6)
    layer: Integers  # (elements,), index into the shape's layers
    ties: Integers  # (ties, 2)
    crack_faces: tuple[Integers, ...] = ()  # per crack (pairs, 2): right and left, looking towards the tip

    def sides_on(self, axis: int, level: float) -> tuple[Integers, Integers]:
        """Return the element sides, as node triples, on the line x or y = level, and each one's layer."""
        sides = self.elements[:, SIDES]
        on_line = np.abs(self.nodes[:, axis] - level) < 1e-9
        element, side = np.nonzero(on_line[sides].all(axis=2))
        return sides[element, side], self.layer[element]


def shape_functions(local: Floats) -> Floats:
    """Return the six quadratic shape functions at local points (n, 2), as (n, 6)."""
    r, s = local.T
    t = 1 - r - s
    return np.stack([t * (2 * t - 1), r * (2 * r - 1), s * (2 * s - 1), 4 * t * r, 4 * r * s, 4 * s * t], 1)


def shape_gradients(local: Floats) -> Floats:
    """Return the derivatives of the shape functions by the two local coordinates, as (n, 2, 6)."""
    r, s = local.T
    t, zero = 1 - r - s, np.zeros_like(r)
    by_r = [1 - 4 * t, 4 * r - 1, zero, 4 * (t - r), 4 * s, -4 * s]
    by_s = [1 - 4 * t, zero, 4 * s - 1, -4 * r, 4 * r, 4 * (t - s)]
    return np.array([by_r, by_s]).transpose(2, 0, 1)


def jacobians(mesh: Mesh, local: Floats) -> Floats:
    """Return the Jacobian determinant of every element at local points, as (elements, n)."""
    by_r, by_s = shape_gradients(local).transpose(1, 2, 0)
    x, y = mesh.nodes[mesh.elements].transpose(2, 0, 1)
    return (x @ by_r) * (y @ by_s) - (x @ by_s) * (y @ by_r)


class Locator:
    def __init__(self, nodes: Floats, elements: Integers) -> None:
        from matplotlib.tri import Triangulation

        self._elements = elements
        # The search cannot tell the two faces of a crack apart, so it sees each place only once.
        places, same = np.unique(nodes[:, 0] + 1j * nodes[:, 1], return_inverse=True)
        corners = Triangulation(places.real, places.imag, same[elements[:, :3]])
        self._finder: Any = corners.get_trifinder()
        self._places = nodes[elements]  # (elements, 6, 2)
        chord_middles = (self._places[:, :3] + self._places[:, [1, 2, 0]]) / 2
        self._is_curved = np.abs(self._places[:, 3:] - chord_middles).max(axis=(1, 2)) > 1e-11

    def __call__(self, points: Floats) -> tuple[Integers, Floats]:
        """Return the six nodes around each point, and their weights."""
        # The chords of a hole lie inside it, so the straight triangles cover all of the material.
        found = self._finder(points[:, 0], points[:, 1])
        # Rounding can put a point of the boundary just outside.
        for nudge in 1e-9 * np.array([[1, 1], [-1, -1], [1, -1], [-1, 1]]):
            missed = np.flatnonzero(found < 0)
            if not len(missed):
                break
            found[missed] = self._finder(*(points[missed] + nudge).T)
        if found.min() < 0:
            raise SolveError(f"the point {points[found.argmin()]} (in depths) lies outside the mesh")
        places = self._places.take(found, axis=0)
        local = _solve2(places[:, 1:3] - places[:, :1], points - places[:, 0])
        curved = self._is_curved[found]
        local[curved] = _in_curved(places[curved], points[curved], local[curved])
        return self._elements.take(found, axis=0), shape_functions(local)


def _in_curved(places: Floats, points: Floats, local: Floats) -> Floats:
    """Improve the local coordinates of points in curved elements, by Newton's method."""
    for _ in range(3):
        miss = points - np.einsum("pn,pnd->pd", shape_functions(local), places)
        local = local + _solve2(shape_gradients(local) @ places, miss)
    return local


def _solve2(rows: Floats, target: Floats) -> Floats:
    """Return the multiples of two vectors (n, 2, 2) that add up to `target` (n, 2)."""
    (a, b), (c, d) = rows.transpose(1, 2, 0)
    x, y = target.T
    return np.column_stack([x * d - y * c, y * a - x * b]) / (a * d - b * c)[:, None]
