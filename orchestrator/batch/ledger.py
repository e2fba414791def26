"""What is known about each case of a plan: from the store at first, and then as work comes in."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from orchestrator.base.digests import digest
from orchestrator.base.user_functions import Function
from orchestrator.batch.identity import beam_key, criterion_key
from orchestrator.batch.plan import Plan
from orchestrator.batch.store import Store
from orchestrator.beams.shape import Shape
from orchestrator.criteria.base import Outcome
from orchestrator.fem.solve import Solver

# Among the outcomes of a user's deck: what its checks and CalculiX had to say. No output can have this name.
SOLVER_NOTES = "solver"


class Failure(NamedTuple):
    cause: str
    evidence: str = ""  # the folder with the deck and the log


@dataclass
class Ledger:
    """A valid case is pending until it has all its outcomes or a failure. Failures are never stored."""

    plan: Plan
    solver: Solver
    criteria: list[str]  # those that need a solve
    outcomes: dict[str, dict[int, Outcome]] = field(default_factory=dict)
    failures: dict[int, Failure] = field(default_factory=dict)
    warnings: dict[Shape, tuple[str, ...]] = field(default_factory=dict)
    pending: set[int] = field(default_factory=set)
    solved: int = 0  # solves finished by this run
    unstored: int = 0  # those of them whose results the store had no room for
    functions: dict[str, Function] = field(default_factory=dict)  # the user's own, by criterion

    def load(self, store: Store) -> None:
        self.outcomes = {name: {} for name in self.criteria} | self.plan.closed_form
        for shape, indices in self.plan.by_shape.items():
            key = self.solver.key(shape)
            if warnings := [warning for solve in store.solves(key) for warning in solve.warnings]:
                self.warnings[shape] = tuple(dict.fromkeys(warnings))
            stored = {name: store.outcomes(key, criterion_key(name)) for name in self.criteria}
            if any(stored.values()):
                for index in indices:
                    beam = beam_key(self.plan.beams[index])
                    for name, by_beam in stored.items():
                        if outcome := by_beam.get(self.case_key(name, index, beam)):
                            self.outcomes[name][index] = outcome
            self.pending.update(index for index in indices if self.lacking(index))

    def case_key(self, criterion: str, index: int, beam: str) -> str:
        """Return the key of the beam, which for a function of the user's includes all that it can read."""
        function = self.functions.get(criterion)
        return digest(beam, function, self.plan.values[index]) if function else beam

    def lacking(self, index: int) -> tuple[str, ...]:
        return tuple(name for name in self.criteria if index not in self.outcomes[name])

    def fail(self, indices: list[int], failure: Failure) -> None:
        self.failures.update(dict.fromkeys(indices, failure))
        self.pending.difference_update(indices)

    def status(self, index: int) -> str:
        if index in self.plan.invalid:
            return "invalid"
        return "failed" if index in self.failures else "pending" if index in self.pending else "ok"

    def counts(self) -> Counter[str]:
        others = Counter(invalid=len(self.plan.invalid), failed=len(self.failures), pending=len(self.pending))
        return Counter(ok=len(self.plan.cases) - others.total(), **others)
