"""One solve, from a shape to a checked stress field."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from orchestrator.beams.loading import LoadVector
from orchestrator.fem.equilibrium import check_solution
from orchestrator.fem.field import StressField
from orchestrator.fem.free_edge import free_hole_edges
from orchestrator.fem.intensity import stress_intensity
from orchestrator.fem.meshing import mesh_shape
from orchestrator.fem.shape import Shape
from orchestrator.fem.solution import Solution
from orchestrator.fem.solver import Solver
from orchestrator.fem.tractions import MeshedProblem, load_mesh


def solve_shape(
    shape: Shape, loads: Sequence[LoadVector], solver: Solver, folder: Path, stage: Callable[[str], None]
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


def solve_problem(
    problem: MeshedProblem, solver: Solver, folder: Path, stage: Callable[[str], None]
) -> Solution:
    solution = solver.solve(problem, folder, stage)
    check_solution(problem, solution)
    return solution
