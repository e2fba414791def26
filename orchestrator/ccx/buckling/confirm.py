"""Confirms that the factors of each buckling step are its lowest positive ones, and corrects them if not.

CalculiX looks for the factors f with the largest |f / (f - 1)|. So it never finds a factor below 0.5, and it
tells huge factors apart badly. With a smaller load all factors grow, and a hidden one comes into sight.
"""

import math
import tempfile
from dataclasses import replace
from pathlib import Path

from orchestrator.base.errors import Crash, SolveError
from orchestrator.ccx.buckling.probe import (
    Probe,
    carried_displacements,
    moves_nodes_in_perturbation,
    read_factors,
    with_halved_springs,
)
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.log import fewest_equations
from orchestrator.ccx.run import log_text

FINE, ROUGH = 1e-9, 1e-6  # accuracies asked of CalculiX
AGREEMENT = 5e-4  # between the factors from two sizes of the load
BEST_FACTORS = (4.0, 2.0)  # where CalculiX is most accurate
SIGHT = 1e3  # A factor up to this size is not rounding noise.
_START_SCALES = (1.0, 1e-3, 1e3, 1e-6, 1e6, 1e-9, 1e9, 1e-12, 1e12, 1e-15, 1e15)
_MOST_ROUNDS = 8


def confirm_buckling(deck: Deck, program: str, folder: Path) -> list[str]:
    """Correct the results in `folder` where needed and return notes, or raise SolveError."""
    steps = list(dict.fromkeys(card.step for card in deck.find("BUCKLE")))
    if not steps:
        return []
    tables = read_factors(folder)
    if len(tables) != len(steps) or not all(tables):
        raise Crash("ccx left incomplete results: a buckling step has no factors")
    notes = []
    equations = fewest_equations(log_text(folder))
    for step, reported in zip(steps, tables, strict=True):
        with tempfile.TemporaryDirectory(dir=folder) as name:
            notes += _confirm_step(Probe(deck, step, program, Path(name), equations), reported, folder)
    return notes


def _confirm_step(probe: Probe, reported: list[float], folder: Path) -> list[str]:
    if moves_nodes_in_perturbation(probe.deck, probe.step):
        raise _unconfirmed(
            probe, "with PERTURBATION, CalculiX gets them wrong where *BOUNDARY moves nodes. Use forces"
        )
    notes = []
    factors = _lowest_factors(probe, _first_estimate(probe, reported), len(reported))
    scale = 1.0
    if not _agree(reported, factors):
        factors, scale = _accurate_factors(probe, factors)
    if not _agree(reported, factors):
        probe.copy_modes(scale, folder)
        notes.append(f"step {probe.step} was solved again with a scaled load, to find its lowest factors")
    if probe.deck.find("SPRING"):
        _check_springs(probe, factors)
    opposite = _lowest_in_sight(probe, -factors[0] / SIGHT)
    if opposite < 0.5 * factors[0]:
        notes.append(f"in step {probe.step} the opposite load buckles the model much sooner; check its sign")
    if carried_displacements(probe.deck, probe.step):
        notes.append(f"the factors of step {probe.step} also multiply the displacements of earlier *BOUNDARY")
    return notes


def _lowest_in_sight(probe: Probe, scale: float) -> float:
    """Return the lowest factor that shows at this scale, as a factor on the user's load, or else infinity."""
    found = probe.factors(scale, 1, ROUGH)
    if found and 0 < found[0] < 2 * SIGHT:
        return found[0] * abs(scale)
    return math.inf


def _first_estimate(probe: Probe, reported: list[float]) -> float:
    """Return any factor of the step. It need not be the lowest."""
    if 0.5 < reported[0] < SIGHT:
        return reported[0]
    for scale in _START_SCALES:
        if (found := _lowest_in_sight(probe, scale)) < math.inf:
            return found
    raise _unconfirmed(probe, "no size of its load buckles the model. Check the load and its sign")


def _lowest_factors(probe: Probe, estimate: float, modes: int) -> list[float]:
    """Go down from an estimate, until none of three smaller loads shows a much lower factor."""
    for _ in range(_MOST_ROUNDS):
        scale = estimate / 30
        factors = [factor * scale for factor in probe.factors(scale, modes, FINE)]
        if not factors or not all(0 < factor < math.inf for factor in factors):
            raise _unconfirmed(probe, "CalculiX finds too few positive factors. Check the load and preload")
        if factors[0] > 3 * estimate:
            raise _unconfirmed(probe, "rounding errors hide the lowest. The model may be nearly a mechanism")
        lowest = min(factors[0], _lowest_in_sight(probe, estimate / 1e4))
        if lowest > 0.5 * estimate:
            lowest = _lowest_in_sight(probe, estimate / 1e7)
        if lowest > 0.5 * estimate:
            return factors
        estimate = lowest
    raise _unconfirmed(probe, "each smaller load gives a lower one. The preload alone may buckle the model")


def _accurate_factors(probe: Probe, factors: list[float]) -> tuple[list[float], float]:
    """Solve where CalculiX is most accurate, until two sizes of load agree. Also return the last scale."""
    for best in BEST_FACTORS:
        scale = factors[0] / best
        again = [factor * scale for factor in probe.factors(scale, len(factors), FINE)]
        if _agree(again, factors):
            return again, scale
        if again and again[0] > 0:
            factors = again
    raise _unconfirmed(probe, "they change with the size of the load. Ask for fewer modes, or check the load")


def _check_springs(probe: Probe, factors: list[float]) -> None:
    """In *BUCKLE, CalculiX 2.20 adds the stiffness of each spring twice. That must not matter."""
    halved = replace(probe, deck=with_halved_springs(probe.deck))
    scale = factors[0] / BEST_FACTORS[0]
    again = [factor * scale for factor in halved.factors(scale, len(factors), FINE)]
    if not _agree(again, factors, tolerance=0.01):
        raise _unconfirmed(probe, "CalculiX counts each spring twice in them. Use a truss element (T3D2)")


def _agree(first: list[float], second: list[float], tolerance: float = AGREEMENT) -> bool:
    if len(first) != len(second):
        return False
    return all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(first, second, strict=True))


def _unconfirmed(probe: Probe, cause: str) -> SolveError:
    return SolveError(f"the buckling factors of step {probe.step} cannot be confirmed: {cause}")
