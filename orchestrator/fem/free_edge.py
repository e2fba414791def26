"""Sharpens the nodal stresses on the edges of the holes with the knowledge that those edges are free.

Stresses extrapolated to an edge carry a false traction, which in timber hides up to a tenth of the shear
peak near the top of a hole. The strain along the edge is far more accurate, because it follows from the
edge's own displacements. The stress is replaced by the uniaxial one that gives that strain.
"""

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.shape import Shape


def free_hole_edges(shape: Shape, nodes: Floats, stress: Floats) -> Floats:
    """Return the stresses (loads, nodes, 3) of the first layer with no traction on the holes' edges."""
    holes = shape.holes
    # Under an overlay only the two materials together are free.
    if holes.sharp or shape.overlay:
        return stress
    centres = np.array(holes.centres)
    nearest = centres[np.abs(nodes[:, :1] - centres).argmin(axis=1)]
    from_centre = np.column_stack([nodes[:, 0] - nearest, nodes[:, 1] - holes.offset])
    outward = np.sign(from_centre) * np.maximum(
        np.abs(from_centre) - (holes.half_flat_x, holes.half_flat_y), 0
    )
    on_edge = np.abs(np.hypot(*outward.T) - holes.radius) < 1e-8
    nx, ny = outward[on_edge].T / holes.radius
    uniaxial = np.column_stack([ny * ny, nx * nx, -nx * ny])
    strain_per_stress = uniaxial @ np.linalg.inv(shape.web.stiffness.matrix())
    along = (stress[:, on_edge] * strain_per_stress).sum(axis=2) / (uniaxial * strain_per_stress).sum(axis=1)
    freed = stress.copy()
    freed[:, on_edge] = along[..., None] * uniaxial
    return freed
