"""Sharpens the nodal stresses on the edges of the holes with the knowledge that those edges are free.

Stresses extrapolated to an edge carry a false traction, which in timber hides up to a tenth of the shear
peak near the top of a hole. The strain along the edge is far more accurate, because it follows from the
edge's own displacements. The stress is replaced by the uniaxial one that gives that strain.
"""

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.member import Hole
from orchestrator.beams.stiffness import Stiffness
from orchestrator.fem.shape import Shape, from_arc_centres


def free_hole_edges(shape: Shape, nodes: Floats, stress: Floats) -> Floats:
    """Return the stresses (loads, nodes, 3) of the first layer with no traction on the holes' edges."""
    freed = stress.copy()
    for hole in shape.holes:
        # Under an overlay only the two materials together are free.
        if not hole.sharp and not shape.is_overlaid(hole):
            _free_edge(hole, shape.web.stiffness, nodes, freed)
    return freed


def _free_edge(hole: Hole, material: Stiffness, nodes: Floats, stress: Floats) -> None:
    """Change `stress` at the nodes on the edge of one hole."""
    outward = from_arc_centres(hole, nodes)
    on_edge = np.abs(np.hypot(*outward.T) - hole.radius) < 1e-8
    nx, ny = outward[on_edge].T / hole.radius
    uniaxial = np.column_stack([ny * ny, nx * nx, -nx * ny])
    strain_per_stress = uniaxial @ np.linalg.inv(material.matrix())
    along = (stress[:, on_edge] * strain_per_stress).sum(axis=2) / (uniaxial * strain_per_stress).sum(axis=1)
    stress[:, on_edge] = along[..., None] * uniaxial
