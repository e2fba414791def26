"""Forestia's rule (Hermelin 2006, section 2.2.3): Swelite's, with other limits for rectangular holes."""

from orchestrator.beams.inputs import Inputs
from orchestrator.codes.joists.joist import (
    joist_of,
    limits_note,
    maker_outcome,
    maker_rule,
)
from orchestrator.codes.joists.swelite import (
    VERDICT,
    broken_general_limits,
    reduction_factor,
    unchecked_limits,
)
from orchestrator.criteria.base import Outcome
from orchestrator.fem.beam import Beam
from surrogates.support.limits import below

LONGEST_RECTANGLE = 150.0  # mm
MOST_AT_RECTANGLE = 4000.0  # N


def _evaluate(beam: Beam, inputs: Inputs) -> Outcome:
    joist = joist_of(beam)
    reduction = reduction_factor(joist.depth, joist.flange_depth, joist.hole_size)
    broken = list(broken_general_limits(joist))
    if joist.is_round:
        notes = [*limits_note(broken), *unchecked_limits(joist), VERDICT]
        return maker_outcome(beam, inputs, reduction, notes)._replace(outside_limits=bool(broken))
    if not below(joist.hole_length, LONGEST_RECTANGLE):
        broken.append(f"hole length {joist.hole_length:g} is not under {LONGEST_RECTANGLE:g} mm")
    cap = f"a rectangular hole is allowed at most {MOST_AT_RECTANGLE / 1000:g} kN"
    notes = [*limits_note(broken), *unchecked_limits(joist), cap, VERDICT]
    outcome = maker_outcome(beam, inputs, reduction, notes, MOST_AT_RECTANGLE)
    return outcome._replace(outside_limits=bool(broken))


METHODS = [maker_rule("forestia", _evaluate, rank=13)]
