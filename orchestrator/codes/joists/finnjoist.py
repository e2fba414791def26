"""FinnForest's rule for a further hole in a Finnjoist (Hermelin 2006, section 2.2.1). Lengths are in mm."""

from orchestrator.beams.inputs import Inputs
from orchestrator.beams.member import Hole
from orchestrator.codes.joists.joist import (
    Joist,
    joist_of,
    limits_note,
    maker_outcome,
    maker_rule,
    off_centre,
)
from orchestrator.criteria.base import Outcome
from orchestrator.fem.beam import Beam
from surrogates.support.limits import above, below

KNOCK_OUT = 38.0  # the diameter of the holes that the joist is made with, at centres of 300
LARGEST_BETWEEN_KNOCK_OUTS = (300 - KNOCK_OUT) / 5  # the hole, and twice its size clear on each side


def effective_web_depth(h_w: float, h_f: float, b_w: float) -> float:
    """Eq. 2.3: h_w,eff from the depths of web and flange and the thickness of the web."""
    return min(35 * b_w / h_w, 1.0) * (h_w + h_f)


def knock_out_factor(depth: float, h_hole: float) -> float:
    """Eq. 2.4 and 2.5: k. The thesis prints their bound as 212 m."""
    room = 250 - depth - h_hole if not above(depth, 212) else depth - h_hole - 174
    return min(max(room / 76, 0.0), 1.0)


def hole_factor(depth: float, h_f: float, b_w: float, h_hole: float, is_round: bool) -> float:
    """Eq. 2.2: k_hole. `h_hole` is the diameter or the longer side. It needs h_w,eff above 38."""
    h_w = depth - 2 * h_f
    left = h_w + h_f - (1.0 if is_round else 1.23) * h_hole - KNOCK_OUT * knock_out_factor(depth, h_hole)
    return min(max(left / (effective_web_depth(h_w, h_f, b_w) - KNOCK_OUT), 0.0), 1.0)


def reduction_factor(k_hole: float) -> float:
    """Eq. 2.1: V_k,hole / V_k."""
    return min(1.1 * k_hole, 1.0)


def _row(joist: Joist) -> tuple[float, float, float] | None:
    """Return the length and height of the holes that count as one with this, and the size of the largest.

    Two holes count as one where the distance between them is less than twice the larger.
    """
    if not joist.neighbours:
        if joist.holes == 1 or not below(joist.spacing, 2 * joist.hole_size):
            return None
        length = joist.holes * (joist.hole_length + joist.spacing) - joist.spacing
        return length, joist.hole_height, joist.hole_size
    this = Hole(joist.position, joist.hole_length, joist.hole_height, joist.corner_radius, joist.hole_offset)
    rows: list[list[Hole]] = []
    for hole in sorted([this, *joist.neighbours], key=lambda each: each.position):
        if rows and below(hole.gap(rows[-1][-1]), 2 * max(_size(hole), _size(rows[-1][-1]))):
            rows[-1].append(hole)
        else:
            rows.append([hole])
    row = next(each for each in rows if this in each)
    if len(row) == 1:
        return None
    top = max(hole.offset + hole.height / 2 for hole in row)
    bottom = min(hole.offset - hole.height / 2 for hole in row)
    return row[-1].right - row[0].left, top - bottom, max(map(_size, row))


def _size(hole: Hole) -> float:
    return max(hole.length, hole.height)


def _evaluate(beam: Beam, inputs: Inputs) -> Outcome:
    joist = joist_of(beam)
    if effective_web_depth(joist.web_depth, joist.flange_depth, joist.web_thickness) <= KNOCK_OUT:
        return Outcome(None, note="no value, because the effective web is no deeper than a 38 mm knock-out")
    size, is_round, broken = joist.hole_size, joist.is_round, list(off_centre(joist))
    if row := _row(joist):
        length, height, largest = row
        broken.append(
            f"distance to the next hole {joist.spacing:g} < twice the hole = {2 * largest:g} mm "
            f"(the row counts as one rectangular hole {length:g} mm long)"
        )
        size, is_round = max(length, height), False
    if below(LARGEST_BETWEEN_KNOCK_OUTS, size):
        broken.append(f"hole size {size:g} > {LARGEST_BETWEEN_KNOCK_OUTS:g} mm that fits between knock-outs")
    k_hole = hole_factor(joist.depth, joist.flange_depth, joist.web_thickness, size, is_round)
    unchecked = (
        "not checked, because their places are unknown: "
        f"distance to the knock-outs of at least {2 * max(size, KNOCK_OUT):g} mm"
    )
    outcome = maker_outcome(beam, inputs, reduction_factor(k_hole), [*limits_note(broken), unchecked])
    return outcome._replace(outside_limits=bool(broken))


METHODS = [maker_rule("finnjoist", _evaluate, rank=14)]
