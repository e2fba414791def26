"""Without `overhang`, a study's beam is longer than that of the check. A rule says where that matters."""

from dataclasses import replace

from orchestrator.beams.inputs import Inputs
from orchestrator.beams.member import Member
from orchestrator.codes.glulam.limits import END
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.each_hole import judge_by_rule
from orchestrator.criteria.method import Rule
from orchestrator.fem.beam import Beam


def with_overhang_note(outcome: Outcome, rule: Rule, beam: Beam, inputs: Inputs) -> Outcome:
    """Add a note if the rule's distance to the beam end is met only thanks to the default overhang."""
    member = beam.member
    if not (member.is_whole_beam and member.holes) or inputs.stated("overhang"):
        return outcome
    shorter, bound = _as_in_the_check(member, inputs), END.bound(h=member.section.depth)
    distance = _end_distance(shorter)
    if END.holds(distance, bound) or not END.holds(_end_distance(member), bound):
        return outcome
    if judge_by_rule(rule, replace(beam, member=shorter), inputs).note == outcome.note:
        return outcome  # This rule has no such limit.
    note = (
        "overhang is not given and is taken as half a depth, but holebeam check ends the beam at its "
        f"bearings, which breaks a limit: {END.meaning} {END.symbol} = {distance:g} < h = {bound:g} mm"
    )
    return outcome._replace(note=f"{note}; {outcome.note}")


def _as_in_the_check(member: Member, inputs: Inputs) -> Member:
    """Cut the beam off at the outer edge of the bearing, at each end that has no overhang of its own."""
    left = min(support.position - support.bearing_length / 2 for support in member.supports)
    right = max(support.position + support.bearing_length / 2 for support in member.supports)
    return replace(
        member,
        left=member.left if inputs.stated("overhang_left") else left,
        right=member.right if inputs.stated("overhang_right") else right,
    )


def _end_distance(member: Member) -> float:
    return min(member.holes[0].left - member.left, member.right - member.holes[-1].right)
