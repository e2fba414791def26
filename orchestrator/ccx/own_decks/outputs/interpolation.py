"""Finds points in the mesh of a .frd file, and the weights of their elements' nodes."""

from collections.abc import Iterable
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.ccx.frd.file import Elements, NodalResult

# How far outside an element a point may lie, in element sizes: a mesh only approximates a curved edge.
TOLERANCE = 0.01

_TRIANGLE, _SQUARE = [(0, 0), (1, 0), (0, 1)], [(0, 0), (1, 0), (1, 1), (0, 1)]
# By family: the corners, the number of axes that form a simplex, and the edges of the middle nodes.
_FAMILIES: dict[str, tuple[list, int, str]] = {
    "line": ([(0,), (1,)], 1, "01"),
    "tri": (_TRIANGLE, 2, "01 12 20"),
    "quad": (_SQUARE, 1, "01 12 23 30"),
    "tet": ([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], 3, "01 12 20 03 13 23"),
    "wedge": ([(*each, z) for z in (0, 1) for each in _TRIANGLE], 2, "01 12 20 03 14 25 34 45 53"),
    "hex": ([(*each, z) for z in (0, 1) for each in _SQUARE], 1, "01 12 23 30 04 15 26 37 45 56 67 74"),
}


class Reference(NamedTuple):
    """An element in its own coordinates. Its shape functions are the monomials times `weights`."""

    nodes: Floats
    simplex: int
    powers: Integers
    weights: Floats

    def functions(self, local: Floats) -> Floats:
        return (local[:, None] ** self.powers).prod(axis=2) @ self.weights

    def clamp(self, local: Floats) -> Floats:
        local = np.clip(local, 0, 1)
        local[:, : self.simplex] /= np.maximum(local[:, : self.simplex].sum(axis=1, keepdims=True), 1)
        return local


@cache
def reference(shape: str) -> Reference:
    family = shape.rstrip("0123456789")
    if family not in _FAMILIES:
        raise SolveError(f"values cannot be interpolated in {family} elements")
    corners, simplex, edges = _FAMILIES[family]
    nodes = np.array(corners, dtype=float)
    quadratic = int(shape[len(family) :]) > len(corners)
    if quadratic:
        nodes = np.array([*nodes, *(nodes[[*map(int, edge)]].mean(axis=0) for edge in edges.split())])
    most_squares = 1 if quadratic else 0
    powers = []
    for each in product(range(3), repeat=nodes.shape[1]):
        degrees = [sum(each[:simplex]), *each[simplex:]]
        if max(degrees) <= 2 and degrees.count(2) <= most_squares:
            powers.append(each)
    monomials = (nodes[:, None] ** np.array(powers)).prod(axis=2)
    return Reference(nodes, simplex, np.array(powers), np.linalg.inv(monomials).astype(float))


def locate(points: Floats, nodes: NodalResult, groups: Iterable[Elements]) -> list[tuple[Integers, Floats]]:
    """Return for each point the node numbers of its element and their weights."""
    order = np.argsort(nodes.nodes)
    rounding = 1e-5 * np.abs(nodes.values).max()  # The file has six digits.
    found: dict[int, tuple[tuple[bool, int, float], Integers, Floats]] = {}
    for group in groups:
        element = reference(group.shape)
        places = nodes.values[order[np.searchsorted(nodes.nodes, group.nodes, sorter=order)]]
        low, high = places.min(axis=1), places.max(axis=1)
        size = (high - low).max(axis=1)
        low, high = low - (0.2 * size + rounding)[:, None], high + (0.2 * size + rounding)[:, None]
        near = [np.flatnonzero(((low <= point) & (point <= high)).all(axis=1)) for point in points]
        which, candidates = np.repeat(np.arange(len(points)), [*map(len, near)]), np.concatenate(near)
        if not len(candidates):
            continue
        weights, miss = _nearest(element, places[candidates], points[which])
        for at in np.flatnonzero(miss <= TOLERANCE * size[candidates] + rounding):
            # Where a bar or a spring runs through a solid, the solid is meant.
            rank = (bool(miss[at] > rounding), -element.nodes.shape[1], float(miss[at]))
            if (point := int(which[at])) not in found or rank < found[point][0]:
                found[point] = (rank, group.nodes[candidates[at]], weights[at])
    for index, place in enumerate(points):
        if index not in found:
            raise SolveError(f"the point ({', '.join(f'{x:.6g}' for x in place)}) lies outside the mesh")
    return [found[index][1:] for index in range(len(points))]


def _nearest(element: Reference, places: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return the shape functions at each element's place nearest to its point, and the distance left."""

    def position(local: Floats) -> Floats:
        return np.einsum("pn,pnd->pd", element.functions(local), places)

    local = np.tile(element.nodes.mean(axis=0), (len(points), 1))
    for _ in range(12):
        # No function is more than quadratic along an axis, so central differences are exact.
        slopes = [position(local + step) - position(local - step) for step in np.eye(local.shape[1]) / 2]
        change = np.einsum("pld,pd->pl", np.linalg.pinv(np.stack(slopes, axis=2)), points - position(local))
        local, before = np.clip(local + change, -0.25, 1.25), local
        if np.abs(local - before).max() < 1e-9:
            break
    local = element.clamp(local)
    return element.functions(local), np.linalg.norm(points - position(local), axis=1)
