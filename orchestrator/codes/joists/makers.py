"""The makers' rules for holes in I-joists in mm, as Hermelin 2006 reports them in section 2.2."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Hole
from orchestrator.codes.glulam.code_rule import no_span_note
from orchestrator.codes.joists.joist import Joist, at_weakest_hole, joist_of, limits_note, shear_outcome
from orchestrator.criteria.method import Outcome, Rule
from orchestrator.fem.beam import ModelledBeam
from surrogates.support.limits import above, below

SMALL_HOLE = 20.0  # mm; the makers let a hole up to this size sit anywhere in the web


def _off_centre(joist: Joist) -> Iterator[str]:
    if joist.hole.offset and below(SMALL_HOLE, joist.hole_size):
        yield f"a hole over {SMALL_HOLE:g} mm must be central, but hole_offset = {joist.hole.offset:g} mm"


def _maker_outcome(
    beam: ModelledBeam,
    inputs: Inputs,
    reduction: float,
    broken: list[str],
    notes: list[str],
    most: float = math.inf,
) -> Outcome:
    """Return the outcome of V_k times `reduction`, but at `most` that many N. `broken` are limits."""
    notes = [*limits_note(broken), *notes]
    whole = inputs.positive("V_k") if inputs.given("V_k") else None
    if reduction <= 0:
        reason = f"the rule leaves no capacity: its reduction factor is {reduction:.3f}"
    elif whole is None:
        reason = (
            "V_k, the maker's characteristic shear capacity without a hole in N, is not given; "
            f"the reduction factor is {reduction:.3f}"
        )
    else:
        doubt = [f"V_k = {whole:g} is read in N, not kN"] if whole < 500 else []
        kind = "characteristic value by the maker's rule as Hermelin 2006 reports it"
        outcome = shear_outcome(beam, min(reduction * whole, most), [*doubt, *notes, kind])
        return outcome._replace(outside_limits=bool(broken))
    return Outcome(None, note="; ".join([f"no value, because {reason}", *notes]), outside_limits=bool(broken))


def _maker_rule(name: str, evaluate: Callable[[ModelledBeam, Inputs], Outcome], rank: int) -> Rule:
    return Rule(
        name=name,
        beam_types=("ijoist",),
        meaning="The maker's rule as Hermelin 2006 reports it; a characteristic value",
        statistic="characteristic",
        evaluate=partial(at_weakest_hole, evaluate),
        constants=(),
        parameters={"V_k": Parameter("N")},
        needs=("V_k",),
        rank=rank,
    )


# FinnForest's rule for a further hole in a Finnjoist (section 2.2.1).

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


def finnjoist_reduction(k_hole: float) -> float:
    """Eq. 2.1: V_k,hole / V_k."""
    return min(1.1 * k_hole, 1.0)


def _row(joist: Joist) -> tuple[float, float, float] | None:
    """Return the length and height of the holes that count as one with this, and the size of the largest.

    Two holes count as one where the distance between them is less than twice the larger.
    """
    if not joist.neighbours:
        if joist.holes == 1 or not below(joist.spacing, 2 * joist.hole_size):
            return None
        length = joist.holes * (joist.hole.length + joist.spacing) - joist.spacing
        return length, joist.hole.height, joist.hole_size
    rows: list[list[Hole]] = []
    for hole in sorted([joist.hole, *joist.neighbours], key=lambda each: each.position):
        if rows and below(hole.gap(rows[-1][-1]), 2 * max(_size(hole), _size(rows[-1][-1]))):
            rows[-1].append(hole)
        else:
            rows.append([hole])
    row = next(each for each in rows if joist.hole in each)
    if len(row) == 1:
        return None
    top = max(hole.offset + hole.height / 2 for hole in row)
    bottom = min(hole.offset - hole.height / 2 for hole in row)
    return row[-1].right - row[0].left, top - bottom, max(map(_size, row))


def _size(hole: Hole) -> float:
    return max(hole.length, hole.height)


def _finnjoist(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    joist = joist_of(beam)
    if effective_web_depth(joist.web_depth, joist.flange_depth, joist.web_thickness) <= KNOCK_OUT:
        return Outcome(None, note="no value, because the effective web is no deeper than a 38 mm knock-out")
    size, is_round, broken = joist.hole_size, joist.is_round, list(_off_centre(joist))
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
    return _maker_outcome(beam, inputs, finnjoist_reduction(k_hole), broken, [unchecked])


# Swelite's rule (section 2.2.2).

_SWELITE_VERDICT = "Hermelin found this rule too high for a tested joist within its limits"


def swelite_reduction(depth: float, flange_depth: float, hole_size: float) -> float:
    """Eq. 2.7: k = V_k,hole / V_k. `hole_size` is the diameter or the longer side; all are in mm."""
    return (depth - flange_depth - 0.9 * hole_size) / (depth - flange_depth)


def _least_distance(joist: Joist) -> tuple[float, str]:
    """Return the least distance from a hole to a support or another hole, in mm and in words."""
    if below(SMALL_HOLE, joist.hole_size):
        return joist.depth, f"depth = {joist.depth:g} mm"
    return 40.0, "40 mm"


def _unchecked_limits(joist: Joist) -> list[str]:
    if joist.to_support is not None:
        return []
    least, _ = _least_distance(joist)
    return [no_span_note([f"distance to the support of at least {least:g} mm"])]


def _broken_general_limits(joist: Joist) -> Iterator[str]:
    """Name the broken limits on the place of any hole, and on the size of a round one."""
    yield from _off_centre(joist)
    least, bound = _least_distance(joist)
    if joist.to_support is not None and below(joist.to_support, least):
        yield f"distance to the support {joist.to_support:g} < {bound}"
    if joist.holes > 1 and below(joist.spacing, least):
        yield f"distance to the next hole {joist.spacing:g} < {bound}"
    if joist.is_round and not below(joist.hole_size, joist.web_depth):
        yield f"diameter {joist.hole_size:g} is not under the web depth of {joist.web_depth:g} mm"


def _broken_swelite_limits(joist: Joist) -> Iterator[str]:
    yield from _broken_general_limits(joist)
    if joist.is_round:
        return
    if not below(joist.depth, 250):
        yield f"depth {joist.depth:g} is not under 250 mm as a rectangular hole requires"
    if below(joist.hole.radius, 20):
        yield f"corner radius {joist.hole.radius:g} < 20 mm"
    if not below(joist.hole.length, joist.web_depth):
        yield f"hole length {joist.hole.length:g} is not under the web depth of {joist.web_depth:g} mm"
    if not below(joist.hole.height, half := joist.web_depth / 2):
        yield f"hole height {joist.hole.height:g} is not under half the web depth = {half:g} mm"


def _swelite(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    joist = joist_of(beam)
    reduction = swelite_reduction(joist.depth, joist.flange_depth, joist.hole_size)
    broken = list(_broken_swelite_limits(joist))
    return _maker_outcome(beam, inputs, reduction, broken, [*_unchecked_limits(joist), _SWELITE_VERDICT])


# Forestia's rule (section 2.2.3) is Swelite's, with other limits for rectangular holes.

LONGEST_RECTANGLE = 150.0  # mm
MOST_AT_RECTANGLE = 4000.0  # N


def _forestia(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    joist = joist_of(beam)
    reduction = swelite_reduction(joist.depth, joist.flange_depth, joist.hole_size)
    broken = list(_broken_general_limits(joist))
    if joist.is_round:
        return _maker_outcome(beam, inputs, reduction, broken, [*_unchecked_limits(joist), _SWELITE_VERDICT])
    if not below(joist.hole.length, LONGEST_RECTANGLE):
        broken.append(f"hole length {joist.hole.length:g} is not under {LONGEST_RECTANGLE:g} mm")
    cap = f"a rectangular hole is allowed at most {MOST_AT_RECTANGLE / 1000:g} kN"
    notes = [*_unchecked_limits(joist), cap, _SWELITE_VERDICT]
    return _maker_outcome(beam, inputs, reduction, broken, notes, MOST_AT_RECTANGLE)


METHODS = [
    _maker_rule("swelite", _swelite, rank=12),
    _maker_rule("forestia", _forestia, rank=13),
    _maker_rule("finnjoist", _finnjoist, rank=14),
]
