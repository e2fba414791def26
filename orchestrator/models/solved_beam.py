"""One case of a beam with all that was found for it: what a report, a plot or a calibration starts from."""

from dataclasses import dataclass

from orchestrator.criteria.base import Outcome
from orchestrator.criteria.method import Criterion
from orchestrator.fem.beam import Beam
from orchestrator.fem.field import StressField


@dataclass(frozen=True)
class SolvedBeam:
    """`outcomes` is empty unless the case is ok, and `field` is None unless it was solved."""

    beam: Beam
    criteria: tuple[Criterion, ...]  # the study's methods that read the field
    outcomes: dict[str, Outcome]  # of those first, then of the rules
    field: StressField | None
