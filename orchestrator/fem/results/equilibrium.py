"""Checks a solution against its loads, with nothing but the nodal results.

CalculiX can drop a load, misread a material or solve a beam with no supports, and still exit 0.
"""

from dataclasses import replace

import numpy as np

from orchestrator.base.errors import SolveError
from orchestrator.fem.mesh.elements import GAUSS_POINTS, jacobians, shape_functions
from orchestrator.fem.mesh.problem import MeshedProblem, Solution

# Smoothed nodal stresses meet both identities only to the accuracy of the mesh.
FORCE_TOLERANCE = 0.01
ENERGY_TOLERANCE = 0.03


def check_solution(problem: MeshedProblem, solution: Solution) -> None:
    """Raise SolveError unless the supports hold, the stresses balance the loads and the energy adds up."""
    if not (np.isfinite(solution.stress).all() and np.isfinite(solution.displacement).all()):
        raise SolveError("the results hold NaN or infinite values")
    node, direction = np.array(problem.held).T
    for displacement in solution.displacement:
        if np.abs(displacement[node, direction]).max() > 1e-6 * np.abs(displacement).max():
            raise SolveError("the supports moved, so the beam is not held")
    # The rods are checked through the timber, which must also balance what they pass on to it.
    forces = problem.forces.copy()
    for rod, per_load in zip(problem.rods, solution.rods, strict=True):
        for displacement, on_timber in zip(per_load, forces, strict=True):
            rod.pull_on_timber(displacement, on_timber)
    force, energy = imbalance(replace(problem, forces=forces), solution)
    if not force <= FORCE_TOLERANCE:
        raise SolveError(f"the stresses are not in equilibrium with the loads (off by {force:.1%})")
    if not energy <= ENERGY_TOLERANCE:
        raise SolveError(
            f"the strain energy differs from the work of the loads by {energy:.1%}, "
            "so the displacements or the materials are not those of the model"
        )


def imbalance(problem: MeshedProblem, solution: Solution) -> tuple[float, float]:
    """Return the largest relative misses of virtual work and of Clapeyron's theorem over the loads.

    The virtual displacements (x, 0), (0, x), (x y, 0) and (0, y) pick out the normal force, the shear
    force, the bending moment and the force across the grain, each summed over the beam.
    """
    mesh = problem.mesh
    functions = shape_functions(GAUSS_POINTS)
    thickness = np.array([layer.thickness for layer in problem.layers])[mesh.layer]
    volume = jacobians(mesh, GAUSS_POINTS) * thickness[:, None] / 6
    compliance = np.linalg.inv([layer.stiffness.matrix() for layer in problem.layers])[mesh.layer]
    x, y = np.moveaxis(functions @ mesh.nodes[mesh.elements], -1, 0)
    node_x, node_y = mesh.nodes.T

    force_misses, energy_misses = [], []
    for forces, nodal, displacement in zip(
        problem.forces, solution.stress, solution.displacement, strict=True
    ):
        stress = functions @ nodal[mesh.elements]
        along, across, shear = np.moveaxis(stress, -1, 0)
        inner = np.array([along, shear, along * y + shear * x, across]) * volume
        outer = np.array([*(node_x @ forces), forces[:, 0] @ (node_x * node_y), forces[:, 1] @ node_y])
        size = np.abs(inner).sum(axis=(1, 2)) + np.abs(outer)
        force_misses.append(2 * np.abs(inner.sum(axis=(1, 2)) - outer) / (size + 0.05 * size.max()))
        twice_energy = ((stress @ compliance * stress).sum(axis=2) * volume).sum()
        work = (forces * displacement).sum()
        energy_misses.append(abs(work - twice_energy) / max(abs(work), twice_energy, 1e-300))
    return float(np.max(force_misses)), float(np.max(energy_misses))
