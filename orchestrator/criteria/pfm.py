"""Probabilistic fracture mechanics (Danielsson and Gustafsson 2011): Weibull's integral of mean stresses."""

from orchestrator.criteria.method import Criterion, Outcome, Stressed
from orchestrator.criteria.stresses.glulam import (
    FRACTURE_ENERGIES,
    GLULAM_AND_NOTCH,
    STRENGTHS,
    WEIBULL_CONSTANTS,
    averaged_alpha,
    averaged_stress,
)


def glulam(state: Stressed) -> Outcome:
    return averaged_stress(state).weakest_link()


METHODS = [
    Criterion(
        name="pfm",
        beam_types=GLULAM_AND_NOTCH,
        meaning="Probabilistic fracture mechanics (Danielsson and Gustafsson 2011); the mean capacity",
        statistic="mean",
        evaluate=glulam,
        constants=(*STRENGTHS, *FRACTURE_ENERGIES, *WEIBULL_CONSTANTS),
        nodal_measure=averaged_alpha,
        weibull=True,
        rank=1,
    )
]
