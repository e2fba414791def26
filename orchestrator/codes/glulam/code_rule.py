"""A design code as a criterion of a study: the load at which the stress of eq. 2.7 reaches f_t90k."""

from collections.abc import Iterable, Iterator
from functools import partial

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.beam import Beam
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.codes.glulam import shear as shear_rule
from orchestrator.codes.glulam.code import Code
from orchestrator.codes.glulam.limits import END, SUPPORT, Limit
from orchestrator.codes.glulam.opening import Forces, Opening
from orchestrator.codes.glulam.tension import tensile_force, tensile_stress
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.method import SECONDARY_SOURCE, Rule

SECONDARY = "rule from a secondary source (Graz thesis), not from the standard"


def code_rule(name: str, code: Code, title: str, rank: int) -> Rule:
    parameters = {name: Parameter("MPa") for name in ("f_t90k", "f_vk", "f_mk")}
    if "k_cr" in code.stress.expression.names:
        # Annex F of the ÖNORM sets 1.0, where the Eurocode itself has 0.67 (Graz thesis, 2-1.2.3).
        parameters["k_cr"] = Parameter("-", 1.0)
    return Rule(
        name=name,
        beam_types=("glulam",),
        meaning=f"{title}, {SECONDARY_SOURCE}",
        level="characteristic",
        evaluate=partial(_evaluate, code),
        constants=("f_t90k",),
        parameters=parameters,
        rank=rank,
    )


def _evaluate(code: Code, beam: Beam, inputs: Inputs) -> Outcome:
    try:
        strength = inputs.positive("f_t90k")
    except IncompleteCase:
        raise IncompleteCase(
            "f_t90k is not given; a code rule needs this characteristic strength (0.5 MPa in EN 14080), "
            "and the mean f_t90 never replaces it"
        ) from None
    holes = beam.shape.holes
    sizes = (holes.length, holes.height, holes.radius, holes.offset)
    opening = Opening(beam.depth, beam.width, *(size * beam.depth for size in sizes))
    work = opening.working()
    if "k_cr" in code.stress.expression.names:
        work = work.given(k_cr=inputs.positive("k_cr"))
        if work["k_cr"] > 1:
            raise InvalidCase(f"k_cr cannot be more than 1, but is {work['k_cr']:g}")
    edges = [[section_forces(beam, x + side * holes.length / 2) for side in (-1, 1)] for x in holes.centres]
    by_hole = [tensile_force(work, opening.is_round, *pair) for pair in edges]
    force = max(by_hole)
    if not force:
        return Outcome(None, note="no value, because the rule knows only V and M, and both are 0")
    stress = tensile_stress(work.given(F_t90=force), opening.is_round, code.stress)

    notes = []
    if broken := list(_broken_limits(code, beam, opening)):
        notes.append(f"outside the limits: {', '.join(broken)}")
    if not beam.shape.span:
        notes.append(no_span_note(_written(limit, opening) for limit in (SUPPORT, END)))
        if beam.loading.load[0]:
            notes.append("N is ignored")
    shear_at_cracking = strength / stress * max(abs(forces.V) for pair in edges for forces in pair)
    notes += _shear_notes(opening, inputs, shear_at_cracking)
    governing = holes.centre(by_hole.index(force))
    return Outcome(strength / stress, governing, note="; ".join([*notes, SECONDARY]))


def _shear_notes(opening: Opening, inputs: Inputs, shear: float) -> Iterator[str]:
    """Warn where the net section fails in shear under less than `shear`, in N. It needs f_vk."""
    if not inputs.given("f_vk"):
        return
    f_vk = inputs.positive("f_vk")
    k_cr = shear_rule.CRACK_FACTOR(f_vk=f_vk)
    # A k_cr of 1 may be the default of `onorm` across the grain, which is not safe in shear.
    if inputs.given("k_cr") and inputs.positive("k_cr") < 1:
        k_cr = inputs.positive("k_cr")
    tau = opening.working().find(shear_rule.NET, V=shear, k_cr=k_cr)
    if tau > f_vk:
        yield f"the net section fails in shear first, at {f_vk / tau:.3g} times this load (k_cr = {k_cr:.3g})"


def no_span_note(limits: Iterable[str]) -> str:
    """Name the limits that a segment cannot be checked against, as it has no supports."""
    return f"not checked, because no span is given: {', '.join(limits)}"


def _written(limit: Limit, opening: Opening) -> str:
    return f"{limit.meaning} of at least {limit.bound(h=opening.depth):g} mm"


def section_forces(beam: Beam, x: float) -> Forces:
    """Return V and M under the reference load, at x in the shape's coordinates."""
    span = beam.shape.span
    if span is None:
        _, shear, moment = beam.loading.load
        return Forces(shear, (moment + shear * x) * beam.depth)
    on_right = (span.load - span.left) / (span.right - span.left)
    shear = moment = 0.0
    for at, force in ((span.left, 1 - on_right), (span.load, -1.0), (span.right, on_right)):
        start = at - span.bearing / 2
        covered = min(max(x - start, 0.0), span.bearing)
        passed = beam.loading.load[0] * force * covered / span.bearing
        shear += passed
        moment += passed * (x - start - covered / 2)
    return Forces(shear, moment * beam.depth)


def _broken_limits(code: Code, beam: Beam, opening: Opening) -> Iterator[str]:
    shape, holes = beam.shape, beam.shape.holes
    lengths = {"h_d": opening.height, "a": opening.length, "h_r": min(opening.above, opening.below)}
    if not opening.is_round:
        lengths["r"] = opening.radius
    if holes.count > 1:
        lengths["l_z"] = holes.spacing * beam.depth
    if span := shape.span:
        lengths["l_A"] = (min(-span.left, span.right) - span.bearing / 2 - holes.half_extent) * beam.depth
        lengths["l_v"] = (min(-shape.left, shape.right) - holes.half_extent) * beam.depth
    for limit in code.plain:
        if limit.symbol in lengths:
            value, bound = lengths[limit.symbol], limit.bound(h=beam.depth, h_d=opening.height)
            if not limit.holds(value, bound):
                rule = "" if limit.symbol == "r" else f"{limit.bound.text.replace(' * ', ' ')} = "
                sign = "<" if limit.is_minimum else ">"
                yield f"{limit.meaning} {limit.symbol} = {value:g} {sign} {rule}{bound:g} mm"
