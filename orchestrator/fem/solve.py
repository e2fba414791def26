"""One solve, from a shape to a checked stress field, and the key under which it is stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from orchestrator.base.digests import digest
from orchestrator.base.errors import SolveError
from orchestrator.beams.loading import Load
from orchestrator.beams.shape import Shape
from orchestrator.ccx.run import INSTALL, find_ccx
from orchestrator.fem.equilibrium import check_solution
from orchestrator.fem.field import StressField
from orchestrator.fem.free_edge import free_hole_edges
from orchestrator.fem.intensity import stress_intensity
from orchestrator.fem.meshing import mesh_shape
from orchestrator.fem.solution import Solution
from orchestrator.fem.tractions import Problem, load_mesh

# Raise this when a change to the mesh, the tractions or a solver changes the stresses. Stored solves are
# then done again.
REVISION = 1


@dataclass(frozen=True)
class Solver:
    """`calculix` with its version and templates, or `builtin`."""

    name: str
    version: str = ""
    templates: tuple[tuple[str, str], ...] = ()

    @cached_property
    def identity(self) -> str:
        return digest(REVISION, self.name, self.version, self.templates)

    def key(self, shape: Shape) -> str:
        return digest(self.identity, shape)


def solve_shape(
    shape: Shape, loads: Sequence[Load], solver: Solver, folder: Path, stage: Callable[[str], None]
) -> tuple[StressField, tuple[str, ...]]:
    """Return the stresses and the solver's warnings. `stage` is told what is about to run."""
    stage("gmsh")
    problem = load_mesh(shape, mesh_shape(shape), loads)
    solution = solve_problem(problem, solver, folder, stage)
    extras = {
        f"rod {index}": rod.forces(moved)
        for index, (rod, moved) in enumerate(zip(problem.rods, solution.rods, strict=True))
    }
    if shape.cracks:
        extras["intensity"] = stress_intensity(shape, problem.mesh, solution.displacement)
        nothing = problem.mesh.nodes[:0], problem.mesh.elements[:0]
        return StressField(*nothing, np.array(loads), solution.stress[:, :0], extras), solution.warnings
    web = problem.mesh.elements[problem.mesh.layer == 0]
    nodes = problem.mesh.nodes[: web.max() + 1]
    stress = free_hole_edges(shape, nodes, solution.stress[:, : len(nodes)])
    return StressField(nodes, web, np.array(loads), stress, extras), solution.warnings


def solve_problem(problem: Problem, solver: Solver, folder: Path, stage: Callable[[str], None]) -> Solution:
    if solver.name == "builtin":
        from orchestrator.fem.solvers import builtin

        stage("the built-in solver")
        solution = builtin.solve(problem)
    else:
        from orchestrator.fem.solvers import calculix

        program = find_ccx()
        if program is None:
            raise SolveError(f"ccx is not on this worker. {INSTALL}")
        stage("ccx")
        solution = calculix.solve(problem, solver.templates, program, folder)
    check_solution(problem, solution)
    return solution
