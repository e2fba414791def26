"""The closed-form check of Danielsson and Gustafsson 2011, section 5: a block bent across the grain."""

from pathlib import Path

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.glulam import GLULAM
from orchestrator.criteria.base import Stressed
from orchestrator.criteria.glulam_equations import effective_stress
from orchestrator.criteria.glulam_stress import EffectiveStress, average_along
from orchestrator.criteria.grain_lines import GrainLines, Line, graded
from orchestrator.fem.beam import read_beam
from orchestrator.fem.crack_moduli import mode_one_modulus
from orchestrator.fem.field import StressField
from orchestrator.fem.mesh import Mesh
from orchestrator.fem.shape import Interval
from orchestrator.fem.solve import solve_problem
from orchestrator.fem.solver import Solver
from orchestrator.fem.tractions import MeshedProblem, add_line_load

LENGTH, HEIGHT, WIDTH = 200.0, 100.0, 100.0  # mm; the grain runs along the height
_MATERIAL = GLULAM.presets["glulam-danielsson"]
# It lends the criteria its size and material. Its hole is not in the block's mesh.
_BEAM = read_beam(GLULAM, {**_MATERIAL, "depth": HEIGHT, "width": WIDTH, "hole_diameter": 10})


def closed_form() -> dict[str, float]:
    """Return the bending stress at failure in MPa: eq. 12, with H^2 for the printed H^3, and its limits."""
    f_t90, m = _MATERIAL["f_t90"], _MATERIAL["weibull_m"]
    modulus = mode_one_modulus(_BEAM.shape.web.stiffness) * _MATERIAL["E_x"]
    q = 2 * modulus * _MATERIAL["G_Ic"] / (np.pi * f_t90**2) / HEIGHT
    volumes = LENGTH * HEIGHT * WIDTH / (2 * _MATERIAL["reference_volume"])
    return {
        "pfm": f_t90 / (1 - q) * (volumes * (q + (1 - q) / (m + 1))) ** (-1 / m),
        "mean_stress": f_t90 / (1 - q),
        "weibull": f_t90 * (volumes / (m + 1)) ** (-1 / m),
        "point_stress": f_t90,
    }


def computed(solver: Solver, folder: Path) -> dict[str, float]:
    """Return the same stresses from a solve of the block and the criteria's own quadrature."""
    problem = _problem()
    stress = solve_problem(problem, solver, folder, lambda stage: None).stress
    mesh, half = problem.mesh, LENGTH / HEIGHT / 2
    # Scaled so that the beam's reference load gives 1 MPa at the edge.
    field = StressField(mesh.nodes, mesh.elements, np.array([_BEAM.loading.load]), stress * HEIGHT * WIDTH)
    x = graded(-0.5, 0.5, 0.01, 0.01, 1)
    lines = GrainLines(
        field, [Line(x, y, half, True, True) for y in (-half / 2, half / 2)], Interval(-0.5, 0.5)
    )
    state = Stressed(_BEAM, field)
    averaged = average_along(lines, state)
    sigma_y, tau = lines.local(state.shares)
    local = EffectiveStress(
        _BEAM, lines, effective_stress(sigma_y, tau, _MATERIAL["f_t90"], _MATERIAL["f_v"])
    )
    outcomes = (averaged.weakest_link(), averaged.peak(), local.weakest_link(), local.peak())
    return {name: outcome.factor or 0.0 for name, outcome in zip(closed_form(), outcomes, strict=True)}


def _problem() -> MeshedProblem:
    side, half = 9, LENGTH / HEIGHT / 2
    x, y = np.meshgrid(np.linspace(-0.5, 0.5, side), np.linspace(-half, half, side))
    first = np.arange(side**2).reshape(side, side)[:-1:2, :-1:2].reshape(-1, 1)
    lower = np.array([0, 2, 2 * side + 2, 1, side + 2, side + 1])
    upper = np.array([0, 2 * side + 2, 2 * side, side + 1, 2 * side + 1, side])
    elements = np.concatenate([first + lower, first + upper])
    nodes = np.column_stack([x.ravel(), y.ravel()])
    mesh = Mesh(nodes, elements, np.zeros(len(elements), dtype=np.int64), np.empty((0, 2), dtype=np.int64))

    def bending(at: Floats) -> Floats:
        return np.stack([0 * at[..., 0], 2 * at[..., 0] * np.sign(at[..., 1])], axis=-1)

    forces = np.zeros_like(nodes)
    for end in (-half, half):
        add_line_load(forces, mesh, mesh.sides_on(1, end)[0], bending)
    return MeshedProblem(mesh, _BEAM.shape.layers, ((0, 0), (0, 1), (side - 1, 1)), ((1.0,),), forces[None])
