"""The deck of one beam at its true size, moduli and load, for use outside holebeam."""

from orchestrator.ccx.deck.render import Templates, render
from orchestrator.fem.beam import Beam
from orchestrator.fem.meshing import mesh_shape
from orchestrator.fem.solvers.beam_deck import Scale, beam_variables
from orchestrator.fem.tractions import MeshedProblem, load_mesh

DIALECTS = ("calculix", "abaqus")


def reference_modulus(beam: Beam) -> float:
    """Return the modulus in MPa to which the stiffnesses of the beam's shape are ratios."""
    return beam.material["E_web" if "E_web" in beam.material else "E_x"]


def loaded_problem(beam: Beam) -> MeshedProblem:
    return load_mesh(beam.shape, mesh_shape(beam.shape), [beam.loading.load])


def standalone_deck(beam: Beam, factor: float, title: str, templates: Templates, dialect: str) -> str:
    """Return the deck under `factor` times the beam's reference load, in mm, N and MPa."""
    scale = Scale(beam.depth, beam.width, reference_modulus(beam), factor)
    variables = beam_variables(loaded_problem(beam), scale)
    variables["steps"][0]["title"] = title
    text = render(templates, variables | {"true_size": True, "abaqus": dialect == "abaqus"})
    # Abaqus reads an empty line as a line of data.
    return "".join(line for line in text.splitlines(keepends=True) if line.strip())
