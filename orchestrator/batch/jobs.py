"""The two kinds of work that a worker does. Each carries all it needs, so no file system is shared."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from orchestrator.base.errors import SolveError
from orchestrator.base.user_functions import Function
from orchestrator.beams.beam import Beam
from orchestrator.beams.loading import Load
from orchestrator.beams.shape import Shape
from orchestrator.criteria import user_function as criterion
from orchestrator.criteria.base import NeedsSolves, Outcome, Stressed
from orchestrator.criteria.table import ANALYSES, CRITERIA
from orchestrator.fem.field import StressField
from orchestrator.fem.solve import Solver, solve_shape


class Solved(NamedTuple):
    field: bytes
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class SolveJob:
    shape: Shape
    loads: tuple[Load, ...]
    solver: Solver

    @property
    def ccx_version(self) -> str:
        return self.solver.version

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> Solved:
        field, warnings = solve_shape(self.shape, self.loads, self.solver, folder, stage)
        return Solved(field.to_bytes(), warnings)


class Evaluated(NamedTuple):
    """The outcomes of one beam so far, and the further solves that it needs or why it cannot be finished."""

    outcomes: dict[str, Outcome]
    needs: tuple[Shape, ...] = ()
    failure: str = ""


@dataclass(frozen=True)
class EvaluateJob:
    """Applies criteria to a batch of beams that share their stored fields."""

    model: str
    fields: dict[Shape, bytes]
    beams: list[tuple[Beam, tuple[str, ...]]]  # each with the criteria that it still lacks
    functions: dict[str, Function] = field(default_factory=dict)  # the user's own criteria
    values: list[dict[str, Any]] = field(default_factory=list)  # for those, the parameters of each beam

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> list[Evaluated]:
        stage("the criteria")
        fields = {shape: _loaded(stored) for shape, stored in self.fields.items()}
        return [
            self._evaluate(Stressed(beam, fields[beam.shape], fields), names, at)
            for at, (beam, names) in enumerate(self.beams)
        ]

    def _evaluate(self, state: Stressed, names: tuple[str, ...], at: int) -> Evaluated:
        outcomes = {}
        needs: list[Shape] = []
        for name in names:
            try:
                if name in self.functions:
                    outcome = criterion.evaluate(self.functions[name], state, self.values[at])
                else:
                    outcome = (ANALYSES.get(name) or CRITERIA[self.model][name])(state)
                if outcome.factor is not None and not 0 < outcome.factor < math.inf:
                    raise SolveError(f"it gives the load factor {outcome.factor}")
                outcomes[name] = outcome
            except NeedsSolves as request:
                needs += request.shapes
            except (SolveError, ArithmeticError) as error:
                return Evaluated(outcomes, failure=f"{name} could not be evaluated: {error}")
        return Evaluated(outcomes, tuple(dict.fromkeys(needs)))


@lru_cache(maxsize=16)
def _loaded(field: bytes) -> StressField:
    # The criteria keep their samples per field object, so later batches of a shape reuse them.
    return StressField.from_bytes(field)
