"""A mesh of six-node triangles."""

from dataclasses import dataclass

import numpy as np

from orchestrator.base.arrays import Floats, Integers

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
