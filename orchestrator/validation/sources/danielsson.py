"""Danielsson and Gustafsson: the criteria of 2011 and the beam theory of 2015."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import SolveError
from orchestrator.beams.beam_types import GLULAM
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.statics import SectionForces
from orchestrator.codes.beam_theory import RULE, Timber, closure_work, crack_forces
from orchestrator.criteria.method import Stressed
from orchestrator.criteria.stresses.glulam import EffectiveStress, average_along, effective_stress
from orchestrator.criteria.stresses.grain_lines import GrainLines, Line, graded
from orchestrator.fem.beam import read_beam, read_unsolved_beam
from orchestrator.fem.mesh.elements import Mesh
from orchestrator.fem.mesh.problem import MeshedProblem, add_line_load
from orchestrator.fem.results.field import StressField
from orchestrator.fem.results.intensity import mode_one_modulus
from orchestrator.fem.shape.geometry import Interval
from orchestrator.fem.solve import solve_problem
from orchestrator.fem.solvers.solver import Solver
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Comparison, Findings, read_frame, read_rows, within

_LENGTH, _HEIGHT, _WIDTH = 200.0, 100.0, 100.0  # mm, of the block; the grain runs along its height
PRESET = "glulam-danielsson"
_MATERIAL = GLULAM.presets[PRESET]
# It lends the criteria its size and material. Its hole is not in the block's mesh.
_BEAM = read_beam(GLULAM, {**_MATERIAL, "depth": _HEIGHT, "width": _WIDTH, "hole_diameter": 10})

TOLERANCE = {
    "pfm": 0.015,
    "weibull": 0.015,
    "weibull_tension": 0.015,
    # A peak depends more on the mesh than an integral does.
    "mean_stress": 0.03,
    "point_stress": 0.03,
    "point_stress_tension": 0.03,
}
_SEGMENT = (
    "depth {depth:g}, hole {hole_length:g} x {hole_height:g}, radius {corner_radius:g}, "
    "offset {hole_offset:g}, moment ratio {moment_ratio:g}, kN"
)

PAPER = Timber(E_x=12000.0, G_xy=600.0, G_Ic=0.3, G_IIc=0.9)  # table 1 of 2015, as in `ref_beam_theory`


def solved_segments(bench: Bench) -> pd.DataFrame:
    cases = read_frame("glulam_holes.csv")
    return bench.run("glulam-holes", "glulam", list(TOLERANCE), cases, {"material": PRESET})


def criteria(bench: Bench) -> Findings:
    results = solved_segments(bench)
    checks = [_printed(results), _block(bench)]
    for name, share in TOLERANCE.items():
        rows = [
            within(share, _SEGMENT.format_map(row), row[f"V_{name}_kN"], row[f"ref_{name}"])
            for row in results.dropna(subset=f"ref_{name}").to_dict("records")
        ]
        checks.append(Check(f"Second implementation, glulam, {name}", rows, expected="Second"))
    return Findings(checks)


def _printed(results: pd.DataFrame) -> Check:
    rows = []
    for row in read_frame("danielsson_2011.csv").merge(results).to_dict("records"):
        computed = 1000 * row["V_pfm_kN"] / (row["width"] * (row["depth"] - row["hole_height"]))
        what = f"corner radius {row['corner_radius']:g}, V / A_net, MPa"
        # One unit of the last printed digit.
        rows.append(Comparison(what, computed, row["nominal_strength"], 0.01))
    return Check("Danielsson and Gustafsson 2011, pfm of the reference beams", rows, "MPa")


def _block(bench: Bench) -> Check:
    """The closed-form check of section 5: a block bent across the grain."""
    exact = block_closed_form()
    try:
        with TemporaryDirectory() as folder:
            computed = block_computed(Solver(*bench.last.solver), Path(folder))
    except SolveError as error:
        bench.problems.append(f"The block in bending: {error}")
        computed = dict.fromkeys(exact, float("nan"))
    rows = [within(0.005, f"{name}, MPa", computed[name], exact[name]) for name in exact]
    return Check("Danielsson and Gustafsson 2011, the block in bending of eq. 12", rows, expected="Exact")


def block_closed_form() -> dict[str, float]:
    """Return the bending stress at failure in MPa: eq. 12, with H^2 for the printed H^3, and its limits."""
    f_t90, m = _MATERIAL["f_t90"], _MATERIAL["weibull_m"]
    modulus = mode_one_modulus(_BEAM.shape.web.stiffness) * _MATERIAL["E_x"]
    q = 2 * modulus * _MATERIAL["G_Ic"] / (np.pi * f_t90**2) / _HEIGHT
    volumes = _LENGTH * _HEIGHT * _WIDTH / (2 * _MATERIAL["reference_volume"])
    return {
        "pfm": f_t90 / (1 - q) * (volumes * (q + (1 - q) / (m + 1))) ** (-1 / m),
        "mean_stress": f_t90 / (1 - q),
        "weibull": f_t90 * (volumes / (m + 1)) ** (-1 / m),
        "point_stress": f_t90,
    }


def block_computed(solver: Solver, folder: Path) -> dict[str, float]:
    """Return the same stresses from a solve of the block and the criteria's own quadrature."""
    problem = _block_problem()
    stress = solve_problem(problem, solver, folder, lambda stage: None).stress
    mesh, half = problem.mesh, _LENGTH / _HEIGHT / 2
    # Scaled so that the beam's reference load gives 1 MPa at the edge.
    field = StressField(mesh.nodes, mesh.elements, np.array([_BEAM.loading.load]), stress * _HEIGHT * _WIDTH)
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
    return {name: outcome.factor or 0.0 for name, outcome in zip(block_closed_form(), outcomes, strict=True)}


def _block_problem() -> MeshedProblem:
    side, half = 9, _LENGTH / _HEIGHT / 2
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


def beam_theory(bench: Bench) -> Findings:
    """The paper of 2015 has only plots. `ref_beam_theory` is from an independent implementation of it."""
    return Findings(beam_theory_checks())


def beam_theory_checks() -> list[Check]:
    """Return capacities in kN, to agree within 2 %, and the energy identity of a notch in N/mm."""
    capacities = [_capacity(row) for row in read_rows("glulam_holes.csv") if row["ref_beam_theory"]]
    identities = [_energy_identity(alpha) for alpha in (0.25, 0.5, 0.75)]
    return [
        Check("Second implementation, glulam, beam_theory", capacities, expected="Second"),
        Check("The energy release rate of a notch, beam_theory", identities, expected="Exact"),
    ]


def _capacity(row: dict[str, str]) -> Comparison:
    values = {name: float(row[name]) for name in row if name in GLULAM.parameters} | PAPER._asdict()
    beam = read_unsolved_beam(GLULAM, values)
    factor = RULE.evaluate(beam, Inputs(values, GLULAM.parameters)).factor or math.nan
    what = (
        "depth {depth}, hole {hole_length} x {hole_height}, radius {corner_radius}, "
        "moment ratio {moment_ratio}, kN"
    ).format(**row)
    return within(0.02, what, factor * beam.loading.shear / 1000, float(row["ref_beam_theory"]))


def _energy_identity(alpha: float) -> Comparison:
    """Under a pure moment the closure work must be G = M^2 / (2 E_x b) (1 / I_1 - 1 / I)."""
    b, h, load = 100.0, 500.0, SectionForces(0.0, 0.0, 1e7)
    work = closure_work(crack_forces(load, load, h, alpha * h), b, h, alpha * h, PAPER)
    exact = load.M**2 / (2 * PAPER.E_x * b) * 12 / (b * h**3) * (1 / alpha**3 - 1)
    return within(1e-9, f"remaining depth {alpha:g}, N/mm", sum(work), exact)
