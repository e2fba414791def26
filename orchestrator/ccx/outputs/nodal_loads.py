"""Turns a pressure or a weight into forces at the nodes of a solid, plane or axisymmetric element.

The force at a node is the integral of the load times the node's shape function.
"""

from functools import cache
from itertools import product

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.ccx.deck.mesh import SURFACES, face_corners
from orchestrator.ccx.outputs.interpolation import reference

_LINES = {2: "line2", 3: "line3"}  # by the number of nodes
# The .frd file, whose order the shape functions have, puts the middle nodes of the upper face last.
_FRD_ORDER = {
    "hex20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
}


def in_frd_order(shape: str, nodes: list[int]) -> list[int]:
    """Return the nodes of an element of the deck in the order that is used here."""
    return [nodes[at] for at in _FRD_ORDER.get(shape, range(len(nodes)))]


@cache
def face_nodes(shape: str, face: int) -> list[int]:
    """Return the positions in the element of the nodes of a face, corners first. Empty if there is none."""
    faces = face_corners(shape)
    if not 1 <= face <= len(faces):
        return []
    local, corners = reference(shape).nodes, faces[face - 1]
    middles = []
    for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
        middles += np.flatnonzero((local == (local[start] + local[end]) / 2).all(axis=1)).tolist()
    return corners + list(dict.fromkeys(middles))


def volume_shares(kind: str, shape: str, places: Floats, widths: Floats) -> Floats:
    """Return each node's share of the volume. `widths` is 1, the thickness or 2 pi r, at each node."""
    order = 3
    if shape in ("hex8", "quad4"):
        order = 1 if kind.endswith("R") else 2
    elif kind.endswith("R"):
        order = 2
    functions, slopes, weights = _integration_points(shape, order)
    jacobians = slopes @ places[:, : slopes.shape[1]]
    return (weights * np.abs(np.linalg.det(jacobians)) * (functions @ widths)) @ functions


def pressure_shares(shape: str, face: int, places: Floats, widths: Floats) -> Floats:
    """Return the force at each of `face_nodes` from a pressure of 1, which pushes into the element."""
    on_face = face_nodes(shape, face)
    is_edge = shape in SURFACES.values()
    functions, slopes, weights = _integration_points((_LINES if is_edge else SURFACES)[len(on_face)], 3)
    tangents = slopes @ places[on_face]
    normals = np.cross(tangents[:, 0], [0, 0, 1] if is_edge else tangents[:, 1])
    forces = functions.T @ (normals * (weights * (functions @ widths[on_face]))[:, None])
    # By the order of the corners these normals point inwards, but for a wedge's and those of an edge.
    if is_edge or (shape.startswith("wedge") and face > 1):
        return -forces
    return forces


@cache
def _integration_points(shape: str, order: int) -> tuple[Floats, Floats, Floats]:
    """Return the shape functions, their slopes and the weight at each Gauss point."""
    element = reference(shape)
    size = element.nodes.shape[1]
    roots, factors = np.polynomial.legendre.leggauss(order)
    points = np.array(list(product((roots + 1) / 2, repeat=size)))
    weights = np.array(list(product(factors / 2, repeat=size))).prod(axis=1)
    for axis in range(1, element.simplex):  # Squeeze the square or cube into a triangle or tetrahedron.
        room = 1 - points[:, :axis].sum(axis=1)
        points[:, axis] *= room
        weights *= room
    # No function is more than quadratic along an axis, so central differences are exact.
    slopes = [
        element.functions(points + step) - element.functions(points - step) for step in np.eye(size) / 2
    ]
    return element.functions(points), np.stack(slopes, axis=1), weights
