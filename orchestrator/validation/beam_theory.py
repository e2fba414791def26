"""Checks of the beam theory of Danielsson and Gustafsson 2015.

The paper gives its results only as plots. The capacities here, `ref_beam_theory`, are those of an independent
implementation with the paper's constants.
"""

import math

from orchestrator.beams.glulam import GLULAM
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.statics import SectionForces
from orchestrator.codes.beam_theory.crack_closure import Timber, closure_work, crack_forces
from orchestrator.codes.beam_theory.rule import RULE
from orchestrator.fem.beam import read_unsolved_beam
from orchestrator.validation.published import Comparison, read_rows

PAPER = Timber(E_x=12000.0, G_xy=600.0, G_Ic=0.3, G_IIc=0.9)  # table 1


def comparisons() -> list[Comparison]:
    """Return capacities in kN, to agree within 2 %, and the energy identity of a notch in N/mm."""
    return [*capacities(), *energy_identities()]


def capacities() -> list[Comparison]:
    return [_capacity(row) for row in read_rows("glulam_holes.csv") if row["ref_beam_theory"]]


def energy_identities() -> list[Comparison]:
    return [_energy_identity(alpha) for alpha in (0.25, 0.5, 0.75)]


def _capacity(row: dict[str, str]) -> Comparison:
    values = {name: float(row[name]) for name in row if name in GLULAM.parameters} | PAPER._asdict()
    beam = read_unsolved_beam(GLULAM, values)
    factor = RULE.evaluate(beam, Inputs(values, GLULAM.parameters)).factor or math.nan
    what = (
        "depth {depth}, hole {hole_length} x {hole_height}, radius {corner_radius}, "
        "moment ratio {moment_ratio}, kN"
    ).format(**row)
    reference = float(row["ref_beam_theory"])
    return Comparison(what, factor * beam.loading.shear / 1000, reference, 0.02 * reference)


def _energy_identity(alpha: float) -> Comparison:
    """Under a pure moment the closure work must be G = M^2 / (2 E_x b) (1 / I_1 - 1 / I)."""
    b, h, load = 100.0, 500.0, SectionForces(0.0, 0.0, 1e7)
    work = closure_work(crack_forces(load, load, h, alpha * h), b, h, alpha * h, PAPER)
    exact = load.M**2 / (2 * PAPER.E_x * b) * 12 / (b * h**3) * (1 / alpha**3 - 1)
    what = f"remaining depth {alpha:g}, N/mm"
    return Comparison(what, sum(work), exact, 1e-9 * exact)
