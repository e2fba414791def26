"""One solve, from a shape to a checked stress field."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.loading import LoadVector
from orchestrator.fem.mesh.meshing import mesh_shape
from orchestrator.fem.mesh.problem import MeshedProblem, Solution, load_mesh
from orchestrator.fem.results.equilibrium import check_solution
from orchestrator.fem.results.field import StressField
from orchestrator.fem.results.intensity import stress_intensity
from orchestrator.fem.shape.geometry import Shape, from_arc_centres
from orchestrator.fem.solvers.solver import Solver


def solve_shape(
    shape: Shape, loads: Sequence[LoadVector], solver: Solver, folder: Path, stage: Callable[[str], None]
) -> tuple[StressField, tuple[str, ...]]:
    """Return the stresses and the solver's warnings. `stage` is told what is about to run."""
    stage("gmsh")
    problem = load_mesh(shape, mesh_shape(shape), loads)
    nothing = problem.mesh.nodes[:0], problem.mesh.elements[:0], np.array(loads), np.empty((len(loads), 0, 3))
    if shape.has_crack_paths:
        from orchestrator.fem.growth.condense import condense  # Only the workers need its slow imports.

        stage(solver.kind.title)
        return StressField(*nothing, condense(shape, problem)), ()
    solution = solve_problem(problem, solver, folder, stage)
    extras = {
        f"rod {index}": rod.forces(moved)
        for index, (rod, moved) in enumerate(zip(problem.rods, solution.rods, strict=True))
    }
    if shape.cracks:
        extras["intensity"] = stress_intensity(shape, problem.mesh, solution.displacement)
        return StressField(*nothing, extras), solution.warnings
    return replace(web_field(shape, problem, solution), extras=extras), solution.warnings


def solve_problem(
    problem: MeshedProblem, solver: Solver, folder: Path, stage: Callable[[str], None]
) -> Solution:
    solution = solver.solve(problem, folder, stage)
    check_solution(problem, solution)
    return solution


def web_field(shape: Shape, problem: MeshedProblem, solution: Solution) -> StressField:
    """Return the field that the criteria judge: that of the layer with the holes."""
    elements = problem.mesh.elements[problem.mesh.layer == 0]
    nodes = problem.mesh.nodes[: elements.max() + 1]
    stress = free_hole_edges(shape, nodes, solution.stress[:, : len(nodes)])
    return StressField(nodes, elements, np.array(problem.loads), stress)


def free_hole_edges(shape: Shape, nodes: Floats, stress: Floats) -> Floats:
    """Return the stresses (loads, nodes, 3) of the first layer with no traction on the holes' edges.

    Stresses extrapolated to an edge carry a false traction, which in timber hides up to a tenth of the shear
    peak near the top of a hole. The strain along the edge is far more accurate, because it follows from the
    edge's own displacements. The stress is replaced by the uniaxial one that gives that strain.
    """
    freed, compliance = stress.copy(), np.linalg.inv(shape.web.stiffness.matrix())
    for hole in shape.holes:
        # Under an overlay only the two materials together are free.
        if hole.sharp or shape.is_overlaid(hole):
            continue
        outward = from_arc_centres(hole, nodes)
        on_edge = np.abs(np.hypot(*outward.T) - hole.radius) < 1e-8
        nx, ny = outward[on_edge].T / hole.radius
        uniaxial = np.column_stack([ny * ny, nx * nx, -nx * ny])
        unit_strain = uniaxial @ compliance
        along = (freed[:, on_edge] * unit_strain).sum(axis=2) / (uniaxial * unit_strain).sum(axis=1)
        freed[:, on_edge] = along[..., None] * uniaxial
    return freed
