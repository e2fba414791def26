"""The work that a worker does for a study of beams. It carries all that it needs: no disk is shared."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from orchestrator.base.errors import SolveError
from orchestrator.beams.loading import LoadVector
from orchestrator.criteria.judging import judge_by_criterion
from orchestrator.criteria.method import Criterion, NeedsSolves, Outcome, Stressed
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Shape
from orchestrator.fem.solve import solve_shape
from orchestrator.fem.solvers.solver import Solver


class SolvedShape(NamedTuple):
    field: bytes
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class SolveJob:
    shape: Shape
    loads: tuple[LoadVector, ...]
    solver: Solver

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> SolvedShape:
        field, warnings = solve_shape(self.shape, self.loads, self.solver, folder, stage)
        return SolvedShape(field.to_bytes(), warnings)


class ToEvaluate(NamedTuple):
    beam: ModelledBeam
    criteria: tuple[Criterion, ...]  # those that it still lacks
    parameters: dict[str, Any] | None  # all its inputs, if a function of the user's may read them


class Evaluated(NamedTuple):
    """The outcomes of one beam so far, and the further solves that it needs or why it cannot be finished."""

    outcomes: dict[str, Outcome]
    needs: tuple[Shape, ...] = ()
    failure: str = ""


@dataclass(frozen=True)
class EvaluateJob:
    """Applies criteria to a batch of beams that share their stored fields."""

    fields: dict[Shape, bytes]
    cases: list[ToEvaluate]

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> list[Evaluated]:
        stage("the criteria")
        fields = {shape: _loaded(stored) for shape, stored in self.fields.items()}
        return [
            _evaluate(Stressed(beam, fields[beam.shape], fields, parameters), criteria)
            for beam, criteria, parameters in self.cases
        ]


def _evaluate(state: Stressed, criteria: tuple[Criterion, ...]) -> Evaluated:
    outcomes = {}
    needs: list[Shape] = []
    for criterion in criteria:
        try:
            outcome = judge_by_criterion(criterion, state)
            if outcome.factor is not None and not 0 < outcome.factor < math.inf:
                raise SolveError(f"it gives the load factor {outcome.factor}")
            outcomes[criterion.name] = outcome
        except NeedsSolves as request:
            needs += request.shapes
        except (SolveError, ArithmeticError) as error:
            return Evaluated(outcomes, failure=f"{criterion.name} could not be evaluated: {error}")
    return Evaluated(outcomes, tuple(dict.fromkeys(needs)))


@lru_cache(maxsize=16)
def _loaded(field: bytes) -> StressField:
    # The criteria keep their samples per field object, so later batches of a shape reuse them.
    return StressField.from_bytes(field)


def known_variants(beam: ModelledBeam, criteria: Sequence[Criterion]) -> list[Shape]:
    """Return the further shapes that the criteria will ask for, whatever the stresses are."""
    return [shape for each in criteria if each.known_variants for shape in each.known_variants(beam)]
