"""The point stress criterion: the beam cracks when the most stressed point reaches the strength."""

import math
from functools import partial

from orchestrator.criteria.method import NO_VALUE_AT_SHARP_CORNER, Criterion, Outcome, Stressed
from orchestrator.criteria.stresses.glulam import STRENGTHS, local_alpha, local_stress
from orchestrator.criteria.stresses.hole_edge import NO_TENSION, candidates, principal_tension


def glulam(state: Stressed, *, shear: bool = True) -> Outcome:
    if state.beam.has_sharp_corner:
        return NO_VALUE_AT_SHARP_CORNER
    return local_stress(state, shear=shear).peak()


def ijoist(state: Stressed) -> Outcome:
    """The first principal stress on the edge of a hole reaches f_t (Hermelin 2006, eq. 2.8)."""
    if state.beam.has_sharp_corner:
        return NO_VALUE_AT_SHARP_CORNER
    worst = max(candidates(state), key=lambda candidate: candidate.stress)
    if worst.stress <= 0:
        return NO_TENSION
    hole, angles = state.beam.shape.holes[worst.hole], {}
    for each in candidates(state):
        if each.hole == worst.hole and each.stress > 0:
            half = "upper" if each.point[1] > hole.offset else "lower"
            angles[f"crack_direction_{half}"] = round(math.degrees(math.atan2(*each.normal[::-1])) % 360, 1)
    return Outcome(state.beam.material["f_t"] / worst.stress, *worst.point, extras=angles)


_MEANING = "The largest local stress reaches the strength"
# The corner of a notch is sharp, so local stresses give no value there.
METHODS = [
    Criterion(
        name="point_stress",
        beam_types=("glulam",),
        meaning=_MEANING,
        statistic="mean",
        evaluate=glulam,
        constants=STRENGTHS,
        nodal_measure=local_alpha,
        rank=4,
    ),
    Criterion(
        name="point_stress_tension",
        beam_types=("glulam",),
        meaning="The largest local tension across the grain reaches the strength",
        statistic="mean",
        evaluate=partial(glulam, shear=False),
        constants=("f_t90",),
        nodal_measure=partial(local_alpha, shear=False),
        rank=4,
    ),
    Criterion(
        name="point_stress",
        beam_types=("ijoist",),
        meaning=_MEANING,
        statistic="mean",
        evaluate=ijoist,
        constants=("f_t",),
        nodal_measure=principal_tension,
        # Where a crack would run from the most stressed point of each half of the governing hole.
        columns={"crack_direction_upper": "deg", "crack_direction_lower": "deg"},
        rank=1,
    ),
]
