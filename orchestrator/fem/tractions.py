"""Turns loads into consistent nodal forces on a mesh of unit depth and width.

Every load case is in equilibrium by itself, so the three held displacements carry no force.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.beams.loading import Load
from orchestrator.beams.shape import Layer, Shape
from orchestrator.fem.bond import BondedRod, bond_rods
from orchestrator.fem.mesh import Mesh

_ALONG, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_SIDE_FUNCTIONS = np.array([_ALONG * (_ALONG - 1) / 2, 1 - _ALONG**2, _ALONG * (_ALONG + 1) / 2])


@dataclass(frozen=True)
class Problem:
    """Everything that a solver needs."""

    mesh: Mesh
    layers: tuple[Layer, ...]
    held: tuple[tuple[int, int], ...]  # (node, direction)
    loads: tuple[Load, ...]
    forces: Floats  # (loads, nodes, 2)
    rods: tuple[BondedRod, ...] = ()


def load_mesh(shape: Shape, mesh: Mesh, loads: Sequence[Load]) -> Problem:
    if shape.notch:
        units = [_end_forces(shape, mesh, 0, 1, -shape.notch.support) + _bearing_forces(shape, mesh, [1.0])]
    elif span := shape.span:
        on_right = (span.load - span.left) / (span.right - span.left)
        units = [_bearing_forces(shape, mesh, [1 - on_right, on_right, -1.0])]
    else:
        units = [_end_forces(shape, mesh, *unit) for unit in np.eye(3)]
    # Held at a crack's tip, the displacements there are small and keep their six digits in a .frd file.
    anchors = (shape.cracks[0].tip if shape.cracks else (shape.left, 0), (shape.right, 0))
    web = np.unique(mesh.elements[mesh.layer == 0, :3])
    pin, roller = (int(web[np.hypot(*(mesh.nodes[web] - anchor).T).argmin()]) for anchor in anchors)
    forces = np.tensordot(np.array(loads), np.array(units), axes=1)
    layers = (*shape.layers, shape.overlay.layer) if shape.overlay else shape.layers
    return Problem(
        mesh, layers, ((pin, 0), (pin, 1), (roller, 1)), tuple(loads), forces, bond_rods(shape, mesh)
    )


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


def _end_forces(shape: Shape, mesh: Mesh, N: float, V: float, M: float) -> Floats:
    forces = np.zeros_like(mesh.nodes)

    def load_end(x: float, outward: int, sides: Integers, layer: Layer) -> None:
        def flow(points: Floats) -> Floats:
            return outward * section_flow(shape.layers, layer, points[..., 1], N, V, M + V * x)

        add_line_load(forces, mesh, sides, flow)

    for x, outward in ((shape.right, 1),) if shape.notch else ((shape.left, -1), (shape.right, 1)):
        sides, layer_of = mesh.sides_on(0, x)
        for index, layer in enumerate(shape.layers):
            load_end(x, outward, sides[layer_of == index], layer)
    return forces


def _bearing_forces(shape: Shape, mesh: Mesh, upward: Sequence[float]) -> Floats:
    forces = np.zeros_like(mesh.nodes)

    def press(x: float, y: float, length: float, force: float) -> None:
        sides, layer_of = mesh.sides_on(1, y)
        under = (np.abs(mesh.nodes[sides[:, 1], 0] - x) < length / 2) & (layer_of < len(shape.layers))
        add_line_load(forces, mesh, sides[under], lambda at: np.broadcast_to((0.0, force / length), at.shape))

    for bearing, force in zip(shape.bearings, upward, strict=True):
        press(*bearing, force)
    return forces
