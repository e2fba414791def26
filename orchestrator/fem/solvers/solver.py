"""A solver turns a meshed problem into a solution, and states who it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from orchestrator.base.digests import digest
from orchestrator.base.processes import Program
from orchestrator.ccx.deck.render import Templates
from orchestrator.ccx.run import CCX, require_ccx
from orchestrator.fem.mesh.problem import MeshedProblem, Solution
from orchestrator.fem.shape.geometry import Shape
from orchestrator.fem.shape.key import shape_key

# Raise this when stored stresses turn out to be wrong. They are then solved again. A change that only gives
# another mesh of the same accuracy leaves them in use.
REVISION = 1


@dataclass(frozen=True)
class Solver(ABC):
    name: ClassVar[str]
    program: ClassVar[Program | None]  # what a worker must have installed
    loads_are_free: ClassVar[bool]  # whether one more load adds next to nothing to the time of a solve

    version: str = ""
    templates: Templates = ()

    @abstractmethod
    def solve(self, problem: MeshedProblem, folder: Path, stage: Callable[[str], None]) -> Solution:
        """`stage` is told what is about to run."""

    @cached_property
    def identity(self) -> str:
        return digest(REVISION, self.name, self.version, self.templates)

    def key(self, shape: Shape) -> str:
        """Return the key under which this solver's solves of a shape are stored."""
        return shape_key(self.identity, shape)


class BuiltinSolver(Solver):
    name = "builtin"
    program = None
    loads_are_free = True

    def solve(self, problem: MeshedProblem, folder: Path, stage: Callable[[str], None]) -> Solution:
        from orchestrator.fem.solvers import builtin  # Only the workers need its slow imports.

        stage("the built-in solver")
        return builtin.solve(problem)


class CalculixSolver(Solver):
    name = "calculix"
    program = CCX
    loads_are_free = False  # CalculiX factorises again in every step.

    def solve(self, problem: MeshedProblem, folder: Path, stage: Callable[[str], None]) -> Solution:
        from orchestrator.fem.solvers import calculix

        path = require_ccx()
        stage("ccx")
        return calculix.solve(problem, self.templates, path, folder)
