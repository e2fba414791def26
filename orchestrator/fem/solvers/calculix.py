"""Solves a beam problem with CalculiX: deck, process, .frd."""

import contextlib
from pathlib import Path

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import Crash, SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.render import Templates, is_shipped, render
from orchestrator.ccx.frd.file import FrdError, FrdFile
from orchestrator.ccx.run import DECK, LOG, RESULTS, finished_before, read_log, require_ccx, run_ccx
from orchestrator.ccx.warnings import judge_warnings
from orchestrator.fem.mesh.problem import MeshedProblem, Solution
from orchestrator.fem.solvers.beam_deck import beam_variables


def solve(problem: MeshedProblem, templates: Templates, folder: Path) -> Solution:
    program = require_ccx()
    text = deck_text(problem, templates).encode()
    if finished_before(folder, text):
        with contextlib.suppress(SolveError):
            return _read(problem, folder, text)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / LOG).unlink(missing_ok=True)
    (folder / DECK).write_bytes(text)
    run_ccx(program, folder)
    return _read(problem, folder, text)


def deck_text(problem: MeshedProblem, templates: Templates) -> str:
    """Return the deck to solve.

    The shipped materials have no Poisson ratio out of the plane, so plane strain gives the very same
    stresses as plane stress, with half as many equations in CalculiX. A user's materials may have one.
    """
    text = render(templates, beam_variables(problem))
    return text.replace("TYPE=CPS6", "TYPE=CPE6") if is_shipped(templates) else text


def _read(problem: MeshedProblem, folder: Path, text: bytes) -> Solution:
    warnings = judge_warnings(read_log(folder), Deck(text.decode()), accepted=None)
    path = folder / RESULTS
    if not path.is_file():
        raise Crash("ccx wrote no .frd file")
    try:
        results = FrdFile(path)
        displacement = _all_steps(results, problem, "DISP", ("D1", "D2"))
        stress = _all_steps(results, problem, "STRESS", ("SXX", "SYY", "SXY"))
    except FrdError as error:
        raise Crash(f"ccx left incomplete results: {str(error).replace(str(path), path.name)}") from error
    ends = np.cumsum([len(problem.mesh.nodes), *(len(rod.points) for rod in problem.rods)])
    timber, *rods, _ = np.split(displacement, ends, axis=1)
    return Solution(timber, stress, tuple(rod[..., 0] for rod in rods), tuple(warnings))


def _all_steps(results: FrdFile, problem: MeshedProblem, block: str, components: tuple[str, ...]) -> Floats:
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
