"""What the beam templates see of a problem, and the deck of one beam for use outside holebeam."""

from typing import Any, NamedTuple

import numpy as np

from orchestrator.ccx.deck.render import Templates, render
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.mesh.meshing import mesh_shape
from orchestrator.fem.mesh.problem import MeshedProblem, load_mesh

# CalculiX expands plane elements to solids. At this thickness, in depths, they stay in plane stress and
# well shaped. The forces are scaled with it, so the stresses are those of unit width.
THICKNESS = 0.01


class Scale(NamedTuple):
    """The factors from a problem of unit depth, width and modulus to its deck."""

    length: float = 1.0
    width: float = THICKNESS
    modulus: float = 1.0
    force: float = THICKNESS


UNIT = Scale()


def beam_variables(problem: MeshedProblem, scale: Scale = UNIT) -> dict[str, Any]:
    """Return what the beam templates see. Nodes, elements and directions count from 1."""
    mesh = problem.mesh
    numbered = np.column_stack([np.arange(len(mesh.elements)), mesh.elements]) + 1
    layers = {
        layer.name: {
            "elements": numbered[mesh.layer == index].tolist(),
            "thickness": layer.thickness * scale.width,
            "material": layer.stiffness.over(1 / scale.modulus),
        }
        for index, layer in enumerate(problem.layers)
    }
    steps = [
        {
            "title": ", ".join(
                f"{name} = {value:g}" for name, value in zip(problem.load_names, load, strict=True)
            ),
            "forces": [
                (int(node) + 1, int(direction) + 1, forces[node, direction] * scale.force)
                for node, direction in np.argwhere(forces)
            ],
        }
        for load, forces in zip(problem.loads, problem.forces, strict=True)
    ]
    return {
        "nodes": [
            (number, x, y) for number, (x, y) in enumerate((mesh.nodes * scale.length).tolist(), start=1)
        ],
        "layers": layers,
        "ties": (mesh.ties + 1).tolist(),
        "held": [(node + 1, direction + 1) for node, direction in problem.held],
        "rods": _rods(problem, scale),
        "steps": steps,
        "true_size": False,
        "abaqus": False,
    }


def _rods(problem: MeshedProblem, scale: Scale) -> list[dict[str, Any]]:
    """Number the rods' nodes after the mesh's, and after them the anchors that follow the timber."""
    total = sum(len(rod.points) for rod in problem.rods)
    node, element, rods = len(problem.mesh.nodes) + 1, len(problem.mesh.elements) + 1, []
    for rod in problem.rods:
        count = len(rod.points)
        shares = rod.weights[..., None] * rod.direction
        points = [
            {
                "node": node + i,
                "anchor": node + total + i,
                "x": x,
                "y": y,
                "terms": [
                    (int(rod.nodes[i, corner]) + 1, int(direction) + 1, -shares[i, corner, direction])
                    for corner, direction in np.argwhere(np.abs(shares[i]) > 1e-12)
                ],
            }
            for i, (x, y) in enumerate((rod.points * scale.length).tolist())
        ]
        stiffness = {name: getattr(rod, name) * scale.width * scale.modulus for name in ("link", "bond")}
        rods.append({"points": points, "first_element": element, **stiffness})
        node, element = node + count, element + 2 * count
    return rods


DIALECTS = ("calculix", "abaqus")


def reference_modulus(beam: ModelledBeam) -> float:
    """Return the modulus in MPa to which the stiffnesses of the beam's shape are ratios."""
    return beam.material["E_web" if "E_web" in beam.material else "E_x"]


def loaded_problem(beam: ModelledBeam) -> MeshedProblem:
    return load_mesh(beam.shape, mesh_shape(beam.shape), [beam.loading.load])


def standalone_deck(beam: ModelledBeam, factor: float, title: str, templates: Templates, dialect: str) -> str:
    """Return the deck under `factor` times the beam's reference load, in mm, N and MPa."""
    scale = Scale(beam.depth, beam.width, reference_modulus(beam), factor)
    variables = beam_variables(loaded_problem(beam), scale)
    variables["steps"][0]["title"] = title
    text = render(templates, variables | {"true_size": True, "abaqus": dialect == "abaqus"})
    # Abaqus reads an empty line as a line of data.
    return "".join(line for line in text.splitlines(keepends=True) if line.strip())
