"""Meshes a shape with gmsh, and makes smooth six-node triangles of its three-node ones.

gmsh makes triangles of equal sides. For longer ones, it meshes a shortened beam, which is then stretched.
It can smooth them and add the middle nodes too, but that doubles its time.
"""

import locale
import os
import re
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.beams.member import Hole
from orchestrator.fem.mesh.elements import SIDES, Mesh, jacobians
from orchestrator.fem.mesh.sizing import element_stretch, is_long, local_sizes, size_formulas
from orchestrator.fem.mesh.sketch import draw
from orchestrator.fem.shape.geometry import BondedLayer, Shape, from_arc_centres

_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.Smoothing": 0,
}
_TRIANGLE = 2  # gmsh's number for the element with three nodes
_CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
_PASSES = 3  # of smoothing
_FLATTEST = 0.5  # of an element's area before smoothing


def mesh_shape(shape: Shape) -> Mesh:
    """Return the graded quadratic mesh of a shape. Equal shapes give equal meshes."""
    gmsh, stretch = _started_gmsh(), element_stretch(shape)
    try:
        gmsh.clear()
        surfaces, crack_lines = draw(gmsh.model, shape, stretch)
        _set_sizes(gmsh.model.mesh, shape, stretch)
        gmsh.model.mesh.generate(2)
        mesh = _collect(gmsh.model.mesh, surfaces, crack_lines, shape, stretch)
    except Exception as error:  # gmsh raises nothing more specific
        raise SolveError(f"gmsh could not mesh this shape: {error}") from error
    if jacobians(mesh, _CORNERS).min() <= 0:
        raise SolveError("gmsh made an inverted element; try a larger mesh_refinement")
    for overlay in shape.overlays:
        mesh = _overlaid(mesh, overlay)
    return mesh


@contextmanager
def borrowed_gmsh() -> Iterator[bool]:
    """Start gmsh in the user's own process, and leave that as it was. Yield False if it cannot be done.

    A process has only one gmsh, which the user may be working with. Its start changes the locale and the
    search paths, and makes a broken pipe end the process.
    """
    try:
        import gmsh
    except (ImportError, OSError):  # A worker will say what is missing.
        gmsh = None
    if gmsh is None or gmsh.isInitialized() or threading.current_thread() is not threading.main_thread():
        yield False
        return
    language = locale.setlocale(locale.LC_ALL)
    _started_gmsh()
    try:
        if hasattr(signal, "SIGPIPE"):  # Python still knows the settings of before.
            signal.signal(signal.SIGPIPE, signal.getsignal(signal.SIGPIPE) or signal.SIG_IGN)
        for name in ("PATH", "PYTHONPATH"):
            if name in os.environ:
                os.putenv(name, os.environ[name])
            else:
                os.unsetenv(name)
        yield True
    finally:
        gmsh.finalize()
        locale.setlocale(locale.LC_ALL, language)


def _started_gmsh() -> Any:
    import gmsh

    if not gmsh.isInitialized():
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    # The options are those of the whole process, so the user's own program may have changed them.
    for name, value in _OPTIONS.items():
        gmsh.option.setNumber(name, value)
    return gmsh


def _set_sizes(mesher: Any, shape: Shape, stretch: float) -> None:
    if is_long(shape):
        size_at = local_sizes(shape, stretch)
        mesher.setSizeCallback(lambda dimension, tag, x, y, z, size: size_at(stretch * x, y))
        return
    mesher.removeSizeCallback()
    fields, tags = mesher.field, []
    for formula in size_formulas(shape, stretch):
        tags.append(fields.add("MathEval"))
        fields.setString(tags[-1], "F", re.sub(r"\bx\b", f"({stretch:.12f} * x)", formula))
    least = fields.add("Min")
    fields.setNumbers(least, "FieldsList", tags)
    fields.setAsBackgroundMesh(least)


def _collect(
    meshed: Any, surfaces: list[int], crack_lines: list[list[int]], shape: Shape, stretch: float
) -> Mesh:
    """Number the nodes layer by layer, so that a node on a joint appears once in each of its layers."""
    places, by_layer = _six_node_triangles(meshed, surfaces, shape, stretch)
    faces = []
    for lines, crack in zip(crack_lines, shape.cracks, strict=True):
        by_line = [meshed.getNodes(1, line, includeBoundary=True)[0] for line in lines]
        corners = np.concatenate(by_line).astype(np.int64)
        sides = by_layer[0][:, SIDES]
        on_crack = np.unique(sides[np.isin(sides[..., ::2], corners).all(axis=2)])
        places, by_layer[0], pairs = _opened(places, by_layer[0], on_crack, np.array(crack.tip))
        faces.append(pairs)

    used: list[Integers] = []
    elements, ties = [], [np.empty((0, 2), dtype=np.int64)]
    for tagged in by_layer:
        own, numbers = np.unique(tagged, return_inverse=True)
        first = sum(map(len, used))
        elements.append(first + numbers.reshape(-1, 6))
        if used:
            _, here, in_web = np.intersect1d(own, used[0], return_indices=True)
            ties.append(np.column_stack([first + here, in_web]))
        used.append(own)
    layer = np.repeat(np.arange(len(surfaces)), [len(each) for each in elements])
    crack_faces = tuple(np.searchsorted(used[0], pairs) for pairs in faces)
    return Mesh(
        places[np.concatenate(used)], np.concatenate(elements), layer, np.concatenate(ties), crack_faces
    )


def _six_node_triangles(
    meshed: Any, surfaces: list[int], shape: Shape, stretch: float
) -> tuple[Floats, list[Integers]]:
    """Return the place of each node in the real beam, by gmsh's numbers, and the elements of each layer."""
    tags, coordinates, _ = meshed.getNodes(returnParametricCoord=False)
    places = np.zeros((int(tags.max()) + 1, 2))
    places[tags] = coordinates.reshape(-1, 3)[:, :2] * (stretch, 1)
    by_layer = [meshed.getElementsByType(_TRIANGLE, each)[1].reshape(-1, 3) for each in surfaces]
    triangles = np.concatenate(by_layer).astype(np.int64)
    inner = meshed.getNodes(2, returnParametricCoord=False)[0].astype(np.int64)
    places, elements = _with_middle_nodes(smoothed(places, triangles, inner), triangles, shape.holes)
    return places, np.split(elements, np.cumsum([len(each) for each in by_layer])[:-1])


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


def _with_middle_nodes(nodes: Floats, triangles: Integers, holes: Sequence[Hole]) -> tuple[Floats, Integers]:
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


def _opened(
    places: Floats, elements: Integers, on_crack: Integers, tip: Floats
) -> tuple[Floats, Integers, Integers]:
    """Give the elements left of a crack their own copies of its nodes, all but the tip."""
    right = on_crack[np.argsort(np.hypot(*(places[on_crack] - tip).T))[1:]]
    renamed = np.arange(len(places))
    renamed[right] = left = len(places) + np.arange(len(right))
    dx, dy = tip - places[right[-1]]
    x, y = (places[elements[:, :3]].mean(axis=1) - tip).T
    elements = np.where((dx * y - dy * x > 0)[:, None], renamed[elements], elements)
    return np.concatenate([places, places[right]]), elements, np.column_stack([right, left])


def _overlaid(mesh: Mesh, overlay: BondedLayer) -> Mesh:
    """Add a copy of the elements under the overlay, as a last layer whose every node is tied."""
    x, y = mesh.nodes[mesh.elements[:, :3]].mean(axis=1).T
    under = (overlay.left < x) & (x < overlay.right) & (overlay.layer.bottom < y) & (y < overlay.layer.top)
    leads, numbers = np.unique(mesh.elements[under], return_inverse=True)
    first = len(mesh.nodes)
    return replace(
        mesh,
        nodes=np.concatenate([mesh.nodes, mesh.nodes[leads]]),
        elements=np.concatenate([mesh.elements, first + numbers.reshape(-1, 6)]),
        layer=np.concatenate([mesh.layer, np.full(under.sum(), mesh.layer.max() + 1)]),
        ties=np.concatenate([mesh.ties, np.column_stack([first + np.arange(len(leads)), leads])]),
    )
