"""Swelite's rule for holes in I-joists, as Hermelin 2006 reports it in section 2.2.2."""

from collections.abc import Iterator

from orchestrator.beams.inputs import Inputs
from orchestrator.codes.glulam.code_rule import no_span_note
from orchestrator.codes.joists.joist import (
    SMALL_HOLE,
    Joist,
    joist_of,
    limits_note,
    maker_outcome,
    maker_rule,
    off_centre,
)
from orchestrator.criteria.base import Outcome
from orchestrator.fem.beam import Beam
from surrogates.support.limits import below

VERDICT = "Hermelin found this rule too high for a tested joist within its limits"


def reduction_factor(depth: float, flange_depth: float, hole_size: float) -> float:
    """Eq. 2.7: k = V_k,hole / V_k. `hole_size` is the diameter or the longer side; all are in mm."""
    return (depth - flange_depth - 0.9 * hole_size) / (depth - flange_depth)


def _least_distance(joist: Joist) -> tuple[float, str]:
    """Return the least distance from a hole to a support or another hole, in mm and in words."""
    if below(SMALL_HOLE, joist.hole_size):
        return joist.depth, f"depth = {joist.depth:g} mm"
    return 40.0, "40 mm"


def unchecked_limits(joist: Joist) -> list[str]:
    if joist.to_support is not None:
        return []
    least, _ = _least_distance(joist)
    return [no_span_note([f"distance to the support of at least {least:g} mm"])]


def broken_general_limits(joist: Joist) -> Iterator[str]:
    """Name the broken limits on the place of any hole, and on the size of a round one."""
    yield from off_centre(joist)
    least, bound = _least_distance(joist)
    if joist.to_support is not None and below(joist.to_support, least):
        yield f"distance to the support {joist.to_support:g} < {bound}"
    if joist.holes > 1 and below(joist.spacing, least):
        yield f"distance to the next hole {joist.spacing:g} < {bound}"
    if joist.is_round and not below(joist.hole_size, joist.web_depth):
        yield f"diameter {joist.hole_size:g} is not under the web depth of {joist.web_depth:g} mm"


def _broken_limits(joist: Joist) -> Iterator[str]:
    yield from broken_general_limits(joist)
    if joist.is_round:
        return
    if not below(joist.depth, 250):
        yield f"depth {joist.depth:g} is not under 250 mm as a rectangular hole requires"
    if below(joist.corner_radius, 20):
        yield f"corner radius {joist.corner_radius:g} < 20 mm"
    if not below(joist.hole_length, joist.web_depth):
        yield f"hole length {joist.hole_length:g} is not under the web depth of {joist.web_depth:g} mm"
    if not below(joist.hole_height, half := joist.web_depth / 2):
        yield f"hole height {joist.hole_height:g} is not under half the web depth = {half:g} mm"


def _evaluate(beam: Beam, inputs: Inputs) -> Outcome:
    joist = joist_of(beam)
    reduction = reduction_factor(joist.depth, joist.flange_depth, joist.hole_size)
    broken = list(_broken_limits(joist))
    notes = [*limits_note(broken), *unchecked_limits(joist), VERDICT]
    outcome = maker_outcome(beam, inputs, reduction, notes)
    return outcome._replace(outside_limits=bool(broken))


METHODS = [maker_rule("swelite", _evaluate, rank=12)]
