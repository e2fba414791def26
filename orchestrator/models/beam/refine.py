"""Solves one beam again on a mesh of half the element size, to show how far its capacities have converged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from orchestrator.base.digests import code_identity, digest
from orchestrator.beams.rounding import ratio
from orchestrator.criteria.base import NeedsSolves, Stressed
from orchestrator.criteria.method import Criterion
from orchestrator.criteria.user_function import UserCriterion
from orchestrator.fem.beam import Beam
from orchestrator.fem.sizing import estimated_nodes
from orchestrator.fem.solve import solve_shape
from orchestrator.fem.solver import BuiltinSolver
from orchestrator.models.solved_beam import SolvedBeam

_SOLVER = BuiltinSolver()


class Refined(NamedTuple):
    """Load factors on the finer mesh, or in `missing` why there are none."""

    factors: dict[str, float | None]
    nodes: int
    left_out: Sequence[str] = ()  # a sentence for each criterion that is not checked
    missing: str = ""


@dataclass(frozen=True)
class RefineJob:
    beam: Beam
    criteria: tuple[Criterion, ...]

    @classmethod
    def of(cls, solved: SolvedBeam) -> "RefineJob":
        shape = solved.beam.shape
        finer = replace(shape, refinement=ratio(2 * shape.refinement))
        return cls(replace(solved.beam, shape=finer), solved.criteria)

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> Refined:
        field, _ = solve_shape(self.beam.shape, [self.beam.loading.load], _SOLVER, folder, stage)
        stage("the criteria")
        state, factors, left_out = Stressed(self.beam, field), {}, []
        for criterion in self.criteria:
            if isinstance(criterion, UserCriterion):
                left_out.append(f"{criterion.name} is not checked, because it is the study's own function")
                continue
            try:
                factors[criterion.name] = criterion.evaluate(state).factor
            except NeedsSolves:
                left_out.append(f"{criterion.name} is not checked, because it needs further solves")
        return Refined(factors, len(field.nodes), left_out)

    @property
    def nodes(self) -> int:
        """About how many nodes the finer mesh has."""
        return estimated_nodes(self.beam.shape)

    @property
    def key(self) -> str:
        names = [criterion.name for criterion in self.criteria]
        return digest(code_identity(), _SOLVER.key(self.beam.shape), self.beam.key(), names)
