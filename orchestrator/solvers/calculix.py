"""Solves a beam problem with CalculiX: deck, process, .frd."""

import contextlib
from pathlib import Path

import numpy as np

from orchestrator.beams.mesh import Floats
from orchestrator.beams.tractions import Problem
from orchestrator.decks.cards import Deck
from orchestrator.decks.ccx_warnings import judge_warnings
from orchestrator.errors import SolveError
from orchestrator.solvers import ccx, deck
from orchestrator.solvers.beam_deck import beam_variables
from orchestrator.solvers.frd import FrdError, FrdFile
from orchestrator.solvers.solution import Solution


def solve(problem: Problem, templates: deck.Templates, program: str, folder: Path) -> Solution:
    text = deck.render(templates, beam_variables(problem)).encode()
    if ccx.finished_before(folder, text):
        with contextlib.suppress(SolveError):
            return _read(problem, folder, text)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / ccx.LOG).unlink(missing_ok=True)
    (folder / ccx.DECK).write_bytes(text)
    ccx.run_ccx(program, folder)
    return _read(problem, folder, text)


def _read(problem: Problem, folder: Path, text: bytes) -> Solution:
    warnings = judge_warnings(ccx.read_log(folder), Deck(text.decode()), accepted=None)
    path = folder / ccx.RESULTS
    if not path.is_file():
        raise ccx.Crash("ccx wrote no .frd file")
    try:
        results = FrdFile(path)
        displacement = _all_steps(results, problem, "DISP", ("D1", "D2"))
        stress = _all_steps(results, problem, "STRESS", ("SXX", "SYY", "SXY"))
    except FrdError as error:
        raise ccx.Crash(f"ccx left incomplete results: {str(error).replace(str(path), path.name)}") from error
    ends = np.cumsum([len(problem.mesh.nodes), *(len(rod.points) for rod in problem.rods)])
    timber, *rods, _ = np.split(displacement, ends, axis=1)
    return Solution(timber, stress, tuple(rod[..., 0] for rod in rods), tuple(warnings))


def _all_steps(results: FrdFile, problem: Problem, block: str, components: tuple[str, ...]) -> Floats:
    """Return the components by our own node numbers. The file's six-digit coordinates are not used."""
    count = len(problem.mesh.nodes)
    count += sum(len(rod.points) for rod in problem.rods) if block == "DISP" else 0
    steps = []
    for step in range(1, len(problem.loads) + 1):
        result = results.read(block, step)
        order = np.argsort(result.nodes)[:count]
        if not np.array_equal(result.nodes[order], np.arange(1, count + 1)):
            raise SolveError(
                f"the {block} block of step {step} does not hold the deck's nodes; is OUTPUT=2D set?"
            )
        steps.append(np.column_stack([result.column(name) for name in components])[order])
    return np.array(steps)
