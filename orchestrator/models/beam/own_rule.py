"""A rule file as a method of a study: the load at which V at a hole's centre reaches its resistance."""

from dataclasses import dataclass
from functools import partial

from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.codes.glulam.code_rule import least_distances, no_span_note
from orchestrator.codes.rule_file import CONSTANTS, Applied, OwnRule, hole_values, reference_shear
from orchestrator.criteria.method import Outcome, Rule
from orchestrator.fem.beam import ModelledBeam

_NO_EFFECT = 1e4  # Where V is 0, a larger load factor comes only from the small V that stands in for it.


@dataclass(frozen=True, kw_only=True)
class FileRule(Rule):
    own: OwnRule


def file_rule(own: OwnRule, beam_type: str) -> FileRule:
    constants = {name: Parameter(unit) for name, unit in CONSTANTS.items() if name in own.names}
    return FileRule(
        name=own.name,
        beam_types=(beam_type,),
        meaning=f"Your own rule, from {own.origin}. Source: {own.source}",
        statistic="characteristic",
        constants=tuple(constants),
        parameters=constants,
        evaluate=partial(_evaluate, own, tuple(constants)),
        plain_only=False,
        own=own,
    )


def _evaluate(own: OwnRule, names: tuple[str, ...], beam: ModelledBeam, inputs: Inputs) -> Outcome:
    """The hole with the least load factor governs, and every hole must be inside the limits."""
    member, constants = beam.member, {name: inputs.positive(name) for name in inputs.given(*names)}
    factors, applied = {}, []
    for index in beam.judged_holes:
        hole = member.holes[index]
        forces = [member.statics.at(x) for x in (hole.left, hole.position, hole.right)]
        values = hole_values(member.section, hole, forces, least_distances(member, [hole]))
        applied.append(own.apply(values | constants))
        resistance, shear = applied[-1].resistance, reference_shear(member.section, forces)
        if resistance and shear and (shear == abs(forces[1].V) or resistance / shear < _NO_EFFECT):
            factors[index] = resistance / shear

    notes, is_outside = _notes(own, beam, applied), any(each.broken for each in applied)
    lacks = [each.lack for each in applied if each.lack]
    if lacks or not factors:
        reason = lacks[0] if lacks else "V is 0"
        return Outcome(None, note=f"no value, because {reason}; {notes}", outside_limits=is_outside)
    least = min(factors, key=factors.__getitem__)
    return Outcome(factors[least], beam.shape.holes[least].position, note=notes, outside_limits=is_outside)


def _notes(own: OwnRule, beam: ModelledBeam, applied: list[Applied]) -> str:
    notes = []
    if broken := dict.fromkeys(limit for each in applied for limit in each.broken):
        notes.append(f"outside the limits: {', '.join(broken)}")
    if unchecked := dict.fromkeys(limit for each in applied for limit in each.without_span):
        notes.append(no_span_note(unchecked))
    if beam.is_reinforced and own.ignores_reinforcement:
        notes.append("the reinforcement is ignored")
    if beam.member.normal_force and "normal_ratio" not in own.names:
        notes.append("N is ignored")
    return "; ".join([*notes, "your own rule"])
