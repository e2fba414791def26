"""Rods as chains of axial springs, each link bonded to the timber by a spring along the rod.

A rod has nodes of its own with one displacement each, so it needs no line in the mesh, adds nothing to
the timber's nodal stresses, and bridges a crack without further ado.
"""

import math
from dataclasses import dataclass

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.fem.locate import Locator
from orchestrator.fem.mesh import Mesh
from orchestrator.fem.shape import RodLine, Shape

SPACING = 0.005  # depths


@dataclass(frozen=True)
class BondedRod:
    """Each of its evenly spaced points stands for an equal length of bond."""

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


def link_count(shape: Shape, rod: RodLine) -> int:
    """Return into how many equal lengths a rod is cut. The links' forces act where two of them meet."""
    return max(math.ceil(math.dist(rod.start, rod.end) / SPACING * shape.refinement - 1e-6), 4)


def bond_rods(shape: Shape, mesh: Mesh) -> tuple[BondedRod, ...]:
    if not shape.rods:
        return ()
    locate, bonded = Locator(mesh.nodes, mesh.elements), []
    for rod in shape.rods:
        count, length = link_count(shape, rod), math.dist(rod.start, rod.end)
        direction, step = np.subtract(rod.end, rod.start) / length, length / count
        points = rod.start + np.outer((np.arange(count) + 0.5) * step, direction)
        bonded.append(BondedRod(points, direction, *locate(points), rod.axial / step, rod.bond * step))
    return tuple(bonded)
