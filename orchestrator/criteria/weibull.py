"""Weibull's weakest link theory: the integral of the local stresses, with or without shear."""

from functools import partial

from orchestrator.criteria.base import NO_VALUE_AT_SHARP_CORNER, Outcome, Stressed
from orchestrator.criteria.glulam_stress import STRENGTHS, WEIBULL_CONSTANTS, local_stress
from orchestrator.criteria.method import Criterion
from orchestrator.criteria.nodal_measures import local_alpha


def glulam(state: Stressed, *, shear: bool = True) -> Outcome:
    if state.beam.has_sharp_corner:
        return NO_VALUE_AT_SHARP_CORNER
    return local_stress(state, shear=shear).weakest_link()


# The corner of a notch is sharp, so local stresses give no value there.
METHODS = [
    Criterion(
        name="weibull",
        beam_types=("glulam",),
        meaning="Weakest-link theory on the local stresses; the mean capacity",
        level="mean",
        evaluate=glulam,
        constants=(*STRENGTHS, *WEIBULL_CONSTANTS),
        nodal_measure=local_alpha,
        weibull=True,
        rank=3,
    ),
    Criterion(
        name="weibull_tension",
        beam_types=("glulam",),
        meaning="Weakest-link theory on the tension across the grain; the mean capacity",
        level="mean",
        evaluate=partial(glulam, shear=False),
        constants=("f_t90", *WEIBULL_CONSTANTS),
        nodal_measure=partial(local_alpha, shear=False),
        weibull=True,
        rank=3,
    ),
]
