"""A design code as a criterion of a study: the load at which the stress of eq. 2.7 reaches f_t90k."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.beams.member import Hole, Member
from orchestrator.codes.glulam import shear as shear_rule
from orchestrator.codes.glulam.limits import END, SUPPORT, chords, hole_working
from orchestrator.codes.glulam.standards import DIN_NA, ENBR, ONORM, Code
from orchestrator.codes.glulam.tension import tensile_force, tensile_stress
from orchestrator.criteria.method import SECONDARY_SOURCE, Outcome, Rule
from orchestrator.fem.beam import ModelledBeam
from surrogates.support.limits import above

SECONDARY = "rule from a secondary source (Graz thesis), not from the standard"


def code_rule(name: str, code: Code, title: str, rank: int) -> Rule:
    parameters = {name: Parameter("MPa") for name in ("f_t90k", "f_vk", "f_mk")}
    if code.k_cr_across_grain:
        # Annex F of the ÖNORM sets 1.0, where the Eurocode itself has 0.67 (Graz thesis, 2-1.2.3).
        parameters["k_cr"] = Parameter("-", 1.0)
    return Rule(
        name=name,
        beam_types=("glulam",),
        meaning=f"{title}, {SECONDARY_SOURCE}",
        statistic="characteristic",
        evaluate=partial(_evaluate, code),
        constants=("f_t90k",),
        parameters=parameters,
        rank=rank,
    )


def _evaluate(code: Code, beam: ModelledBeam, inputs: Inputs) -> Outcome:
    try:
        strength = inputs.positive("f_t90k")
    except IncompleteCase:
        raise IncompleteCase(
            "f_t90k is not given; a code rule needs this characteristic strength (0.5 MPa in EN 14080), "
            "and the mean f_t90 never replaces it"
        ) from None
    member = beam.member
    holes = [member.holes[index] for index in beam.judged_holes]
    stresses = [_stress(code, member, hole, inputs) for hole in holes]
    stress = max(stresses)
    if not stress:
        return Outcome(None, note="no value, because the rule knows only V and M, and both are 0")

    notes = []
    if broken := broken_limits(code, member):
        notes.append(f"outside the limits: {', '.join(broken)}")
    small = [hole for hole in member.holes if code.limits_are_advice(hole)]
    if advice := _unmet_limits(code, member, small):
        notes.append(f"advice not met (opening up to {code.hole_above:g} mm): {', '.join(advice)}")
    if not member.is_whole_beam:
        least = (f"{each.meaning} of at least {each.bound(h=beam.depth):g} mm" for each in (SUPPORT, END))
        notes.append(no_span_note(least))
        if member.normal_force:
            notes.append("N is ignored")
    notes += _shear_notes(member, inputs, strength / stress)
    governing = beam.shape.holes[beam.judged_holes[stresses.index(stress)]]
    note = "; ".join([*notes, SECONDARY])
    return Outcome(strength / stress, governing.position, note=note, outside_limits=bool(broken))


def _stress(code: Code, member: Member, hole: Hole, inputs: Inputs) -> float:
    """Return the stress across the grain at one hole under the member's loads, in MPa."""
    work, statics = hole_working(member.section, hole), member.statics
    if code.k_cr_across_grain:
        work = work.given(k_cr=inputs.positive("k_cr"))
        if work["k_cr"] > 1:
            raise InvalidCase(f"k_cr cannot be more than 1, but is {work['k_cr']:g}")
    force = tensile_force(work, hole.is_round, statics.at(hole.left), statics.at(hole.right))
    return tensile_stress(work.given(F_t90=force), hole.is_round, code.stress)


def _shear_notes(member: Member, inputs: Inputs, factor: float) -> Iterator[str]:
    """Warn where a net section fails in shear under less than `factor` times the load. It needs f_vk."""
    if not inputs.given("f_vk"):
        return
    f_vk = inputs.positive("f_vk")
    k_cr = shear_rule.CRACK_FACTOR(f_vk=f_vk)
    # A k_cr of 1 may be the default of `onorm` across the grain, which is not safe in shear.
    if inputs.given("k_cr") and inputs.positive("k_cr") < 1:
        k_cr = inputs.positive("k_cr")
    tau = 0.0
    for hole in member.holes:
        shear = factor * member.largest_shear(hole)
        tau = max(tau, hole_working(member.section, hole).find(shear_rule.NET, V=shear, k_cr=k_cr))
    if above(tau, f_vk):
        yield f"the net section fails in shear first, at {f_vk / tau:.3g} times this load (k_cr = {k_cr:.3g})"


def no_span_note(limits: Iterable[str]) -> str:
    """Name the limits that a segment cannot be checked against, as it has no supports."""
    return f"not checked, because no span is given: {', '.join(limits)}"


def broken_limits(code: Code, member: Member) -> list[str]:
    """Name each limit on the size and place of plain holes that the member breaks. Advice does not count."""
    return _unmet_limits(code, member, [hole for hole in member.holes if not code.limits_are_advice(hole)])


def _unmet_limits(code: Code, member: Member, holes: list[Hole]) -> list[str]:
    broken = []
    by_hole = [_hole_lengths(member, hole) | least_distances(member, holes) for hole in holes]
    for limit, lengths in product(code.plain, by_hole):
        if limit.symbol not in lengths:
            continue
        value, bound = lengths[limit.symbol], limit.bound(h=member.section.depth, h_d=lengths["h_d"])
        if not limit.holds(value, bound):
            rule = "" if limit.symbol == "r" else f"{limit.bound.text.replace(' * ', ' ')} = "
            sign = "<" if limit.is_minimum else ">"
            broken.append(f"{limit.meaning} {limit.symbol} = {value:g} {sign} {rule}{bound:g} mm")
    return list(dict.fromkeys(broken))


def _hole_lengths(member: Member, hole: Hole) -> dict[str, float]:
    lengths = {"h_d": hole.height, "a": hole.length, "h_r": min(chords(member.section, hole))}
    if not hole.is_round:
        lengths["r"] = hole.radius
    return lengths


def least_distances(member: Member, holes: list[Hole]) -> dict[str, float]:
    """Return those of l_z, l_A and l_v that the member has, each for the worst off of these holes."""
    lengths = {}
    if len(member.holes) > 1:
        lengths["l_z"] = min(hole.gap(other) for hole in holes for other in member.holes if other is not hole)
    if member.is_whole_beam:
        lengths["l_A"] = min(hole.gap_to_bearing(support) for hole in holes for support in member.supports)
        lengths["l_v"] = min(holes[0].left - member.left, member.right - holes[-1].right)
    return lengths


METHODS = [
    code_rule("din_na", DIN_NA, "The rule of the German national annex", rank=12),
    code_rule("onorm", ONORM, "The rule of the Austrian national annex", rank=12),
    code_rule("enbr", ENBR, "The enBR rule", rank=13),
]
