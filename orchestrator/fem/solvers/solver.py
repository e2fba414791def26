"""The table of solvers, and a solver of it with its version and templates.

The command line reads the table, so this file imports nothing that is slow.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from orchestrator.base.digests import digest
from orchestrator.base.processes import Program
from orchestrator.ccx.run import CCX, INSTALL

if TYPE_CHECKING:
    from orchestrator.fem.mesh.problem import MeshedProblem, Solution

# Raise this when stored stresses turn out to be wrong. They are then solved again. A change that only gives
# another mesh of the same accuracy leaves them in use.
REVISION = 1


class SolverKind(NamedTuple):
    module: str  # it has `solve(problem, templates, folder)`, and only a process that solves imports it
    title: str  # what messages call it
    loads_are_free: bool  # whether one more load adds next to nothing to the time of a solve
    program: Program | None = None  # what a worker must have installed; it runs a deck from the templates
    install: str = ""  # how to get that program


CALCULIX, BUILTIN = "calculix", "builtin"
SOLVERS = {
    # CalculiX factorises again in every step.
    CALCULIX: SolverKind(
        "orchestrator.fem.solvers.calculix", "ccx", loads_are_free=False, program=CCX, install=INSTALL
    ),
    BUILTIN: SolverKind("orchestrator.fem.solvers.builtin", "the built-in solver", loads_are_free=True),
}
SOLVER_HELP = f"{' or '.join(SOLVERS)}; by default {CALCULIX} if found."


@dataclass(frozen=True)
class Solver:
    name: str  # in SOLVERS
    version: str = ""
    templates: tuple[tuple[str, str], ...] = ()

    @property
    def kind(self) -> SolverKind:
        return SOLVERS[self.name]

    @cached_property
    def identity(self) -> str:
        """With a shape, it makes the key of a stored solve."""
        return digest(REVISION, self.name, self.version, self.templates)

    def solve(self, problem: "MeshedProblem", folder: Path, stage: Callable[[str], None]) -> "Solution":
        """`stage` is told what is about to run."""
        module = import_module(self.kind.module)
        stage(self.kind.title)
        return module.solve(problem, self.templates, folder)
