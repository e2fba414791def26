"""What a solver gets and returns, at unit depth and width. Loads become consistent nodal forces.

Every load case is in equilibrium by itself, so the three held displacements carry no force.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.beams.loading import LoadVector
from orchestrator.beams.statics import SectionForces, SegmentLoad
from orchestrator.fem.mesh.elements import Locator, Mesh
from orchestrator.fem.shape.geometry import Bearing, Layer, NotchedEnd, Shape, WholeBeam

ROD_POINT_SPACING = 0.005  # depths

_ALONG, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_SIDE_FUNCTIONS = np.array([_ALONG * (_ALONG - 1) / 2, 1 - _ALONG**2, _ALONG * (_ALONG + 1) / 2])


@dataclass(frozen=True)
class BondedRod:
    """A chain of axial springs. Its evenly spaced points are each bonded to the timber by a spring along it.

    A rod has nodes of its own with one displacement each, so it needs no line in the mesh, adds nothing to
    the timber's nodal stresses, and bridges a crack without further ado.
    """

    points: Floats  # (points, 2)
    direction: Floats
    nodes: Integers  # (points, 6), the timber's nodes around each point
    weights: Floats  # (points, 6)
    link: float  # stiffness between neighbouring points
    bond: float  # stiffness between a point and the timber

    def forces(self, displacement: Floats) -> Floats:
        """Return the tension in the links (..., points - 1) from the points' axial displacements."""
        return self.link * np.diff(displacement)

    def pull_on_timber(self, displacement: Floats, forces: Floats) -> None:
        """Add to the timber's nodal `forces` what the rod passes on to it."""
        passed = np.diff(self.forces(displacement), prepend=0, append=0)
        np.add.at(forces, self.nodes, (passed[:, None] * self.weights)[..., None] * self.direction)


@dataclass(frozen=True)
class MeshedProblem:
    """Everything that a solver needs."""

    mesh: Mesh
    layers: tuple[Layer, ...]
    held: tuple[tuple[int, int], ...]  # (node, direction)
    loads: tuple[LoadVector, ...]
    forces: Floats  # (loads, nodes, 2)
    rods: tuple[BondedRod, ...] = ()
    load_names: tuple[str, ...] = ("P",)  # of the numbers in each load


@dataclass(frozen=True)
class Solution:
    """Nodal results of each load, at unit depth and width."""

    displacement: Floats  # (loads, nodes, 2)
    stress: Floats  # (loads, nodes, 3): sigma_x, sigma_y, tau
    rods: tuple[Floats, ...] = ()  # per rod (loads, points): its displacement along itself
    warnings: tuple[str, ...] = ()


def load_mesh(shape: Shape, mesh: Mesh, loads: Sequence[LoadVector]) -> MeshedProblem:
    # Held at a crack's tip, the displacements there are small and keep their six digits in a .frd file.
    anchors = (shape.cracks[0].tip if shape.cracks else (shape.left, 0), (shape.right, 0))
    web = np.unique(mesh.elements[mesh.layer == 0, :3])
    pin, roller = (int(web[np.hypot(*(mesh.nodes[web] - anchor).T).argmin()]) for anchor in anchors)
    forces = np.tensordot(np.array(loads), np.array(_unit_forces(shape, mesh)), axes=1)
    layers = (*shape.layers, *(overlay.layer for overlay in shape.overlays))
    held = ((pin, 0), (pin, 1), (roller, 1))
    return MeshedProblem(mesh, layers, held, tuple(loads), forces, bond_rods(shape, mesh), shape.load_names)


def _unit_forces(shape: Shape, mesh: Mesh) -> list[Floats]:
    """Return the nodal forces for a value of 1 of each of the shape's `load_names`."""
    if isinstance(shape, WholeBeam):
        return _whole_beam_forces(shape, mesh)
    if isinstance(shape, NotchedEnd):
        from_reaction = SegmentLoad(SectionForces(0.0, 1.0, 0.0), shape.bearings[0].x)
        (bearing,), reaction = shape.bearings, np.zeros_like(mesh.nodes)
        _press(reaction, mesh, _face(shape, mesh, bearing.y), bearing, 1.0)
        return [_end_forces(shape, mesh, from_reaction) + reaction]
    return [_end_forces(shape, mesh, SegmentLoad(SectionForces(*unit))) for unit in np.eye(3)]


def add_line_load(
    forces: Floats, mesh: Mesh, sides: Integers, per_length: Callable[[Floats], Floats]
) -> None:
    """Add a line load on straight element sides; `per_length` maps points (..., 2) to forces (..., 2)."""
    corners = mesh.nodes[sides]
    half_lengths = np.hypot(*(corners[:, 2] - corners[:, 0]).T) / 2
    line_load = per_length(np.einsum("nq,snd->sqd", _SIDE_FUNCTIONS, corners))
    np.add.at(forces, sides, np.einsum("nq,q,s,sqd->snd", _SIDE_FUNCTIONS, _WEIGHTS, half_lengths, line_load))


def section_flow(layers: Sequence[Layer], layer: Layer, y: Floats, N: float, V: float, M: float) -> Floats:
    """Return sigma_x and tau times the thickness, from beam theory for a symmetric layered section.

    N is positive in tension, M when sagging, and V = dM/dx. The result has the shape (..., 2).
    """

    def rigidity(each: Layer) -> float:
        return each.stiffness.E_x * each.thickness

    axial = sum(rigidity(each) * (each.top - each.bottom) for each in layers)
    bending = sum(rigidity(each) * (each.top**3 - each.bottom**3) / 3 for each in layers)
    above = sum(
        rigidity(each) * (each.top**2 - np.clip(y, each.bottom, each.top) ** 2) / 2 for each in layers
    )
    return np.stack([rigidity(layer) * (N / axial - M * y / bending), -V * above / bending], axis=-1)


def _end_forces(shape: Shape, mesh: Mesh, load: SegmentLoad) -> Floats:
    forces = np.zeros_like(mesh.nodes)

    def load_end(x: float, outward: int, sides: Integers, layer: Layer) -> None:
        def flow(points: Floats) -> Floats:
            return outward * section_flow(shape.layers, layer, points[..., 1], *load.at(x))

        add_line_load(forces, mesh, sides, flow)

    for x, outward in ((shape.left, -1), (shape.right, 1)):
        if x in shape.free_ends:
            continue
        sides, layer_of = mesh.sides_on(0, x)
        for index, layer in enumerate(shape.layers):
            load_end(x, outward, sides[layer_of == index], layer)
    return forces


def _whole_beam_forces(shape: WholeBeam, mesh: Mesh) -> list[Floats]:
    """Return, for each load at the size 1, its pressure on the top face and that of its reactions."""
    lower, upper = _face(shape, mesh, -0.5), _face(shape, mesh, 0.5)
    supports = [bearing for bearing in shape.bearings if bearing.y < 0]
    per_load = []
    for statics in shape.unit_statics:
        forces = np.zeros_like(mesh.nodes)
        for bearing, reaction in zip(supports, statics.reactions, strict=True):
            _press(forces, mesh, lower, bearing, reaction)
        for point in statics.points:
            _press(forces, mesh, upper, Bearing(point.position, 0.5, point.bearing_length), -point.force)
        for line in statics.lines:
            length = line.end - line.start
            _press(
                forces, mesh, upper, Bearing(line.start + length / 2, 0.5, length), -line.intensity * length
            )
        per_load.append(forces)
    return per_load


def _face(shape: Shape, mesh: Mesh, y: float) -> Integers:
    """Return the element sides at this level, but for those of overlays."""
    sides, layer_of = mesh.sides_on(1, y)
    return sides[layer_of < len(shape.layers)]


def _press(forces: Floats, mesh: Mesh, face: Integers, bearing: Bearing, upward: float) -> None:
    """Add a force that is spread evenly over a bearing."""
    under = np.abs(mesh.nodes[face[:, 1], 0] - bearing.x) < bearing.length / 2
    pressure = (0.0, upward / bearing.length)
    add_line_load(forces, mesh, face[under], lambda at: np.broadcast_to(pressure, at.shape))


def bond_rods(shape: Shape, mesh: Mesh) -> tuple[BondedRod, ...]:
    if not shape.rods:
        return ()
    locate, bonded = Locator(mesh.nodes, mesh.elements), []
    for rod in shape.rods:
        # The rod is cut into equal lengths. The links' forces act where two of them meet.
        length = math.dist(rod.start, rod.end)
        count = max(math.ceil(length / ROD_POINT_SPACING * shape.refinement - 1e-6), 4)
        direction, step = np.subtract(rod.end, rod.start) / length, length / count
        points = rod.start + np.outer((np.arange(count) + 0.5) * step, direction)
        bonded.append(BondedRod(points, direction, *locate(points), rod.axial / step, rod.bond * step))
    return tuple(bonded)
