"""Writes the results of one case for ParaView, through ccx2paraview."""

import logging
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.batch.deck_dispatch import deck_key
from orchestrator.batch.store import open_store
from orchestrator.ccx.deck.render import shipped_templates
from orchestrator.ccx.frd.file import Elements, NodalResult
from orchestrator.ccx.frd.write import Instant, Results, write_frd
from orchestrator.ccx.run import find_ccx, require_ccx
from orchestrator.ccx.solved import Solved, solve
from orchestrator.criteria.base import Stressed
from orchestrator.fem.field import StressField
from orchestrator.fem.free_edge import free_hole_edges
from orchestrator.fem.solve import Solver, solve_problem
from orchestrator.fem.standalone import loaded_problem, reference_modulus
from orchestrator.pipeline.case import Case, Loaded
from orchestrator.pipeline.utilisation import utilisation

_INSTALL = (
    "This needs ccx2paraview and VTK. Install holebeam with its extra 'paraview': pip install '.[paraview]'"
)


def require_converter() -> None:
    try:
        import ccx2paraview  # noqa: F401
    except ImportError:
        raise InputError(_INSTALL) from None


def beam_results(case: Case, loaded: Loaded) -> Results:
    """Solve the beam again, for the store keeps neither displacements nor flanges and panels."""
    beam, source = case.beam, case.study.own.source
    solver = Solver("builtin")
    if source or (case.row["solver"] == "calculix" and find_ccx()):
        solver = Solver(
            "calculix", "", source.templates() if source else shipped_templates(case.study.model.template)
        )
    problem = loaded_problem(beam)
    with tempfile.TemporaryDirectory(prefix="holebeam-") as folder:
        solution = solve_problem(problem, solver, Path(folder), lambda stage: None)
    mesh, unit_stress = problem.mesh, solution.stress.copy()
    web = mesh.elements[mesh.layer == 0]
    count = web.max() + 1
    unit_stress[:, :count] = free_hole_edges(beam.shape, mesh.nodes[:count], unit_stress[:, :count])

    ids, zero = np.arange(len(mesh.nodes)) + 1, np.zeros((len(mesh.nodes), 1))
    places = np.hstack([mesh.nodes * beam.depth, zero])
    # A panel lies in the plane of the timber, where a viewer would mix the two.
    places[mesh.elements[mesh.layer >= len(beam.shape.layers)], 2] = -beam.width / 2
    moved = solution.displacement[0] * loaded.factor / (reference_modulus(beam) * beam.width)
    stress = unit_stress[0] * loaded.factor / (beam.depth * beam.width)
    fields = {
        "DISP": NodalResult(ids, ("D1", "D2", "D3"), np.hstack([moved, zero])),
        "STRESS": NodalResult(
            ids,
            ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"),
            np.hstack([stress[:, :2], zero, stress[:, 2:], zero, zero]),
        ),
    }
    state = Stressed(
        beam, StressField(mesh.nodes[:count], web, np.array(problem.loads), unit_stress[:, :count])
    )
    used = utilisation(case, loaded.criterion, state, loaded.factor) if loaded.criterion else None
    if used is not None:
        fields["utilisation"] = NodalResult(ids[:count], ("value",), used[:, None])
    elements = Elements("tri6", np.arange(len(mesh.elements)) + 1, mesh.layer + 1, mesh.elements + 1)
    return Results(NodalResult(ids, ("X", "Y", "Z"), places), [elements], [Instant(1.0, fields)])


def deck_results(case: Case) -> Results:
    """Return all that a user's deck wrote: from the store, or else from solving it again."""
    assert case.study.own.source
    deck, _ = case.study.own.source.render(case.plan.values[0])
    with open_store(case.out) as store:
        stored = store.solves(deck_key((store.note("solver") or {}).get("version", ""), deck))
        packed = store.field(stored[-1]) if stored else None
    with tempfile.TemporaryDirectory(prefix="holebeam-") as name:
        folder = Path(name)
        solved = Solved.unpack(deck, packed, folder) if packed else solve(deck, require_ccx(), folder)[0]
        instants: dict[tuple[int, int, float], Instant] = {}
        for block in solved.frd.blocks:
            instant = instants.setdefault(
                (block.step, block.increment, block.value), Instant(block.value, {})
            )
            instant.fields[block.name] = solved.read(block)
        return Results(solved.nodes, solved.elements, list(instants.values()))


def write_vtu(results: Results, path: Path) -> Path:
    """Return the file to open: `path`, or for several instants a .pvd that lists a .vtu of each.

    Each instant is converted alone. Given several, the converter fills in the next while a thread still
    writes the last, and so can put one step's results in another's file.
    """
    if len(results.instants) < 2:
        _convert(results, path.with_suffix(".vtu"))
        return path.with_suffix(".vtu")
    series = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    files = ElementTree.SubElement(series, "Collection")
    times = [instant.value for instant in results.instants]
    for number, instant in enumerate(results.instants, start=1):
        part = path.with_suffix(f".{number:0{len(str(len(times)))}}.vtu")
        _convert(Results(results.nodes, results.elements, [instant]), part)
        # ParaView merges files of equal time, as those of two modes with one frequency would be.
        time = instant.value if times == sorted(set(times)) else number
        ElementTree.SubElement(files, "DataSet", timestep=f"{time:.9g}", file=part.name)
    ElementTree.ElementTree(series).write(path.with_suffix(".pvd"), encoding="utf-8", xml_declaration=True)
    return path.with_suffix(".pvd")


def _convert(results: Results, path: Path) -> None:
    """The converter reads neither binary files nor those of Windows, so it gets a plain one written here."""
    from ccx2paraview import Converter

    with tempfile.TemporaryDirectory(prefix="holebeam-") as folder:
        frd = Path(folder) / "case.frd"
        write_frd(results, frd)
        logging.disable(logging.ERROR)
        try:
            Converter(str(frd), ["vtu"], encoding="utf-8").run()
        except Exception as error:
            raise HolebeamError(f"ccx2paraview could not convert the results: {error!r:.200}") from None
        finally:
            logging.disable(logging.NOTSET)
        shutil.copyfile(frd.with_suffix(".vtu"), path)
