"""The criteria's measures of stress at the nodes, so that a viewer can show where a beam is weakest."""

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.criteria.method import Stressed
from orchestrator.criteria.stresses.glulam import averaged_stress, effective_stress
from orchestrator.criteria.stresses.hole_edge import EdgePoint, first_principal, material_length, room_ahead
from orchestrator.fem.shape.geometry import from_arc_centres

_ALONG = (np.arange(16) + 0.5) / 16


def local_alpha(state: Stressed, *, shear: bool = True) -> Floats:
    """Return the effective stress of glulam from the stresses at the node itself."""
    _, sigma_y, tau = state.nodal_stress.T
    material = state.beam.material
    return effective_stress(sigma_y, tau, material["f_t90"], material["f_v"] if shear else np.inf)


def averaged_alpha(state: Stressed) -> Floats:
    """Return the effective stress of glulam from averaged stresses, at the sample nearest to each node."""
    from scipy.spatial import KDTree  # It is slow to import, and a run does not need it.

    averaged = averaged_stress(state)
    samples = KDTree(np.column_stack([averaged.lines.x, averaged.lines.y]))
    _, nearest = samples.query(state.field.nodes)
    return averaged.alpha[nearest]


def principal_tension(state: Stressed) -> Floats:
    return np.maximum(first_principal(state.nodal_stress), 0)


def mean_ahead(state: Stressed) -> Floats:
    """Return, within x0 of a hole in a web, the mean first principal stress along the edge's normal there."""
    shape, nodes, x0 = state.beam.shape, state.field.nodes, material_length(state.beam)
    nearest = np.array([shape.nearest(x) for x in nodes[:, 0]])
    measure = np.zeros(len(nodes))
    for index, hole in enumerate(shape.holes):
        outward = from_arc_centres(hole, nodes)
        distance = np.hypot(*outward.T)
        for at in np.flatnonzero((nearest == index) & (distance > 1e-9) & (distance <= hole.radius + x0)):
            normal = outward[at] / distance[at]
            start = nodes[at] - outward[at] + hole.radius * normal
            length = room_ahead(shape, EdgePoint(tuple(start), tuple(normal), 0.0, index), x0)
            path = start + np.outer(length * _ALONG, normal)
            stress = np.tensordot(state.shares, state.field.at(path), axes=1)
            measure[at] = max(first_principal(stress).mean(), 0)
    return measure
