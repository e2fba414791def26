"""Finds the element that holds a point, and the weights that interpolate there."""

from typing import Any

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.fem.mesh import shape_functions, shape_gradients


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
