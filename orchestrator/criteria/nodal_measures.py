"""The criteria's measures of stress at the nodes, so that a viewer can show where a beam is weakest."""

import numpy as np
from scipy.spatial import KDTree

from orchestrator.base.arrays import Floats
from orchestrator.criteria.base import Stressed
from orchestrator.criteria.glulam_equations import effective_stress
from orchestrator.criteria.glulam_stress import averaged_stress
from orchestrator.criteria.hole_edge import Candidate, first_principal, material_length, room_ahead

_ALONG = (np.arange(16) + 0.5) / 16


def local_alpha(state: Stressed, *, shear: bool = True) -> Floats:
    """Return the effective stress of glulam from the stresses at the node itself."""
    _, sigma_y, tau = state.nodal_stress.T
    material = state.beam.material
    return effective_stress(sigma_y, tau, material["f_t90"], material["f_v"] if shear else np.inf)


def averaged_alpha(state: Stressed) -> Floats:
    """Return the effective stress of glulam from averaged stresses, at the sample nearest to each node."""
    averaged = averaged_stress(state)
    samples = KDTree(np.column_stack([averaged.lines.x, averaged.lines.y]))
    _, nearest = samples.query(state.field.nodes)
    return averaged.alpha[nearest]


def principal_tension(state: Stressed) -> Floats:
    return np.maximum(first_principal(state.nodal_stress), 0)


def mean_ahead(state: Stressed) -> Floats:
    """Return, within x0 of a hole in a web, the mean first principal stress along the edge's normal there."""
    shape, nodes, x0 = state.beam.shape, state.field.nodes, material_length(state.beam)
    holes = shape.holes
    centres = np.array([(holes.centre(holes.nearest(x)), holes.offset) for x in nodes[:, 0]])
    flat = (holes.half_flat_x, holes.half_flat_y)
    inner = centres + np.clip(nodes - centres, np.negative(flat), flat)
    distance = np.hypot(*(nodes - inner).T)
    measure = np.zeros(len(nodes))
    for at in np.flatnonzero((distance > 1e-9) & (distance <= holes.radius + x0)):
        normal = (nodes[at] - inner[at]) / distance[at]
        start = inner[at] + holes.radius * normal
        length = room_ahead(shape, Candidate(tuple(start), tuple(normal), 0.0), x0)
        stress = np.tensordot(state.shares, state.field.at(start + np.outer(length * _ALONG, normal)), axes=1)
        measure[at] = max(first_principal(stress).mean(), 0)
    return measure
