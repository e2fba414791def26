"""One beam of a finished run at its true size and load, as a deck or as fields for a viewer."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from orchestrator.base.errors import InputError, suggestion
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.file import Elements, NodalResult
from orchestrator.ccx.frd.write import Instant, Results
from orchestrator.criteria.method import Criterion, Method, Stressed, is_after_cracking
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Segment
from orchestrator.fem.solve import solve_problem, web_field
from orchestrator.fem.solvers.beam_deck import loaded_problem, reference_modulus, standalone_deck
from orchestrator.fem.solvers.solver import BUILTIN, CALCULIX, SOLVERS, Solver
from orchestrator.models.beam import columns
from orchestrator.models.beam.input.setup import BeamSetup
from orchestrator.models.beam.results import ALTERNATIVE
from orchestrator.models.interface import Export
from surrogates.support.spelling import usual_spelling

_WITHOUT_CRACKS = "The beam is written without the cracks that it has at that load."
_STRESSES = ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")


@dataclass(frozen=True)
class ChosenLoad:
    """`factor` times a beam's reference load; `why` says where it comes from.

    Its shear force is stated at the hole at `crack_x`, as in results.csv.
    """

    beam: ModelledBeam
    method: Method | None
    factor: float
    why: str
    crack_x: float | None = None

    @property
    def description(self) -> str:
        loading, factor = self.beam.loading, self.factor
        forces = [f"V = {factor * self.beam.shear_at(self.crack_x) / 1000:.6g} kN"]
        if self.beam.member.is_whole_beam and loading.forces_given:
            forces.append(f"load factor {factor:.6g}")
        elif self.beam.member.is_whole_beam:
            forces.append(f"P = {factor / 1000:.6g} kN")
        elif isinstance(self.beam.shape, Segment):
            normal, shear, moment = (factor * each / 1000 for each in loading.load)
            forces = [f"N = {normal:.6g} kN", f"V = {shear:.6g} kN"]
            forces.append(f"M = {moment * self.beam.depth / 1000:.6g} kN m")
        return f"{', '.join(forces)}: {self.why}"


def choose_load(setup: BeamSetup, beam: ModelledBeam, export: Export) -> ChosenLoad:
    """Choose the load: the one asked for, else the study's own forces, else the method's capacity."""
    if not setup.criteria:
        raise InputError("The study's criteria are all in closed form, so it has no finite element model.")
    method = _method(setup, beam, export)
    why = "the forces given in the study"
    if method and beam.alternatives and (number := export.row.get(ALTERNATIVE.format(method=method.name))):
        index = int(float(number)) - 1
        beam, why = beam.under(index), f"{beam.alternatives[index].name}, the worst by {method.name}"
    load = ChosenLoad(beam, method, 1.0, why, _crack_x(beam, export, method))
    if export.shear_kN is not None:
        shear = beam.shear_at(load.crack_x)
        if not 0 < export.shear_kN < 1e12 or not shear:
            raise InputError("--shear needs a positive force in kN, and a case with shear at the hole.")
        return replace(load, factor=1000 * export.shear_kN / shear, why="as asked for with --shear")
    if beam.loading.forces_given:
        return load
    if method is None or not (factor := _capacity(beam, export, method)):
        raise InputError(
            f"Case {export.number} has no capacity to be loaded to ({export.row['message']}). "
            "Give a load with --shear."
        )
    return replace(load, factor=factor, why=f"the capacity by {method.name}")


def _method(setup: BeamSetup, beam: ModelledBeam, export: Export) -> Method | None:
    """Return the method that is asked for, or else the first with a capacity, a criterion before a rule."""
    by_name = {method.name: method for method in (*setup.criteria, *setup.rules)}
    if export.criterion is None:
        return next((each for each in by_name.values() if _capacity(beam, export, each)), None)
    name = usual_spelling(export.criterion, by_name)
    if name not in by_name:
        raise InputError(
            f"The study has no criterion '{export.criterion}'. {suggestion(export.criterion, by_name)}"
        )
    return by_name[name]


def _capacity(beam: ModelledBeam, export: Export, method: Method) -> float | None:
    """Return the factor on the beam's reference load at which a method's limit is reached."""
    for quantity, unit in (("load_factor", 1), ("point_load", 1e-3), ("shear", beam.loading.shear / 1000)):
        if text := export.row.get(columns.column(quantity, method.name)):
            return float(text) / unit
    return None


def _crack_x(beam: ModelledBeam, export: Export, method: Method | None) -> float | None:
    """Return the centre of the hole that cracks, in the shape's coordinates."""
    if method is None:
        return None
    hole = export.row.get(columns.column("crack_hole", method.name))
    if not hole:
        return None
    places = {beam.hole_number(index): each.position for index, each in enumerate(beam.shape.stress_raisers)}
    return places[int(float(hole))]


def beam_deck(setup: BeamSetup, beam: ModelledBeam, export: Export, dialect: str) -> tuple[Deck, list[str]]:
    load = choose_load(setup, beam, export)
    title = f"Case {export.number}. {load.description}"
    notes = [f"The load is {load.description}."]
    if load.method and is_after_cracking(load.method):
        notes.append(_WITHOUT_CRACKS)
    if setup.source:
        name = setup.source.name
        notes.append(f"It is made from your {name}: numbers typed there are not scaled or translated.")
    return Deck(standalone_deck(load.beam, load.factor, title, setup.templates(), dialect)), notes


def beam_fields(
    setup: BeamSetup, beam: ModelledBeam, parameters: dict[str, Any] | None, export: Export
) -> tuple[Results, list[str]]:
    load = choose_load(setup, beam, export)
    beam = load.beam
    results, field = _solve_again(beam, load.factor, _solver(setup, export.row["solver"]))

    utilisation = None
    if isinstance(load.method, Criterion) and (capacity := _capacity(beam, export, load.method)):
        utilisation = load.method.utilisation(Stressed(beam, field, None, parameters), load.factor, capacity)
    if load.method is None or utilisation is None:
        note = "There is no utilisation field: it needs a capacity by a criterion of the stresses."
        if load.method and is_after_cracking(load.method):
            note += f" {_WITHOUT_CRACKS}"
    else:
        numbers = np.arange(len(field.nodes)) + 1
        results.instants[0].fields["utilisation"] = NodalResult(numbers, ("value",), utilisation[:, None])
        note = f"The field utilisation is that of {load.method.name}; its peak is {utilisation.max():.3f}."
    return results, [f"The load is {load.description}.", note]


def _solver(setup: BeamSetup, of_run: str) -> Solver:
    """Return the solver of the run if this machine has it. Only CalculiX runs a user's template."""
    if setup.source:
        return Solver(CALCULIX, templates=setup.templates())
    program = SOLVERS[of_run].program if of_run in SOLVERS else None
    if program and program.find():
        return Solver(of_run, templates=setup.templates())
    return Solver(BUILTIN)


def _solve_again(beam: ModelledBeam, factor: float, solver: Solver) -> tuple[Results, StressField]:
    """Return all results in mm and MPa, and the field of the criteria.

    The store keeps neither displacements nor flanges and panels, so this takes a solve.
    """
    problem = loaded_problem(beam)
    with tempfile.TemporaryDirectory(prefix="holebeam-") as folder:
        solution = solve_problem(problem, solver, Path(folder), lambda stage: None)
    mesh, field = problem.mesh, web_field(beam.shape, problem, solution)
    unit_stress = np.concatenate([field.stress[0], solution.stress[0, len(field.nodes) :]])

    numbers, zero = np.arange(len(mesh.nodes)) + 1, np.zeros((len(mesh.nodes), 1))
    places = np.hstack([mesh.nodes * beam.depth, zero])
    # A panel lies in the plane of the timber, where a viewer would mix the two.
    places[mesh.elements[mesh.layer >= len(beam.shape.layers)], 2] = -beam.width / 2
    moved = solution.displacement[0] * factor / (reference_modulus(beam) * beam.width)
    stress = unit_stress * factor / (beam.depth * beam.width)
    fields = {
        "DISP": NodalResult(numbers, ("D1", "D2", "D3"), np.hstack([moved, zero])),
        "STRESS": NodalResult(
            numbers, _STRESSES, np.hstack([stress[:, :2], zero, stress[:, 2:], zero, zero])
        ),
    }
    elements = Elements("tri6", np.arange(len(mesh.elements)) + 1, mesh.layer + 1, mesh.elements + 1)
    return Results(NodalResult(numbers, ("X", "Y", "Z"), places), [elements], [Instant(1.0, fields)]), field
