"""Spreads a criterion over the nodes of a beam, so that a viewer can show where it is nearest to failing."""

import numpy as np
from scipy.spatial import KDTree

from orchestrator.base.arrays import Floats
from orchestrator.criteria import glulam_equations
from orchestrator.criteria import user_function as own
from orchestrator.criteria.base import Stressed
from orchestrator.criteria.glulam_stress import averaged_stress
from orchestrator.criteria.hole_edge import Candidate, first_principal, material_length, room_ahead
from orchestrator.pipeline.case import Case

# An initial crack has no measure at a point. The mean stress, to which it is akin, stands in.
_AVERAGED = ("pfm", "mean_stress", "initial_crack")
_ALONG = (np.arange(16) + 0.5) / 16


def utilisation(case: Case, criterion: str, state: Stressed, factor: float) -> Floats | None:
    """Return the criterion's measure of stress at the field's nodes, with a peak of load over capacity.

    It is 0 where the criterion does not look. A rule in closed form, or one without a value, gives None.
    """
    capacity = case.capacity(criterion)
    if capacity is None or criterion in case.study.rules:
        return None
    nodes, material = state.field.nodes, state.beam.material
    if function := case.study.own.functions.get(criterion):
        return own.at_nodes(function, state, case.plan.values[0], factor)
    stress = np.tensordot(state.shares, state.field.stress, axes=1)
    if "f_t90" not in material:
        measure = (
            np.maximum(first_principal(stress), 0) if criterion == "point_stress" else _mean_ahead(state)
        )
    elif criterion in _AVERAGED:
        averaged = averaged_stress(state)
        measure = averaged.alpha[
            KDTree(np.column_stack([averaged.lines.x, averaged.lines.y])).query(nodes)[1]
        ]
    else:
        f_v = np.inf if criterion.endswith("_tension") else material["f_v"]
        measure = glulam_equations.effective_stress(stress[:, 1], stress[:, 2], material["f_t90"], f_v)
    measure = np.where(np.abs(nodes[:, 0]) <= state.beam.shape.reach, measure, 0)
    return measure / measure.max() * factor / capacity


def _mean_ahead(state: Stressed) -> Floats:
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
