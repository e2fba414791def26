"""From the load factor of a criterion to the shear force that results, tests and calibrations speak of."""

import math

from orchestrator.criteria.base import Outcome
from orchestrator.fem.beam import Beam


def shear_capacity_kN(beam: Beam, outcome: Outcome) -> float:
    """Return the size of the shear force at the centre of the hole that cracks, when it cracks.

    An outcome that names no place gets the least shear force of all holes. The result is NaN if the outcome
    has no factor, or if that hole has no shear force.
    """
    shear = beam.shear_at(outcome.x)
    if not outcome.factor or not shear:
        return math.nan
    return outcome.factor * shear / 1000
