"""Turns the rows of a study into checked beams, applies the rules, and groups those that share a solve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError, InvalidCase, suggestion
from orchestrator.beams.beam_types import with_fracture_values
from orchestrator.beams.inputs import BeamTables, IncompleteCase, Inputs, is_blank
from orchestrator.beams.materials import EN_14080
from orchestrator.beams.member import Member
from orchestrator.codes.glulam.limits import END
from orchestrator.codes.rule_file import RuleFault
from orchestrator.criteria.judging import judge_by_rule
from orchestrator.criteria.method import Outcome, Rule
from orchestrator.fem.beam import ModelledBeam, read_beam, read_unsolved_beam
from orchestrator.fem.mesh.sizing import MOST_NODES, estimated_nodes
from orchestrator.fem.shape.geometry import Shape
from orchestrator.models.beam.input.setup import BeamSetup
from orchestrator.models.beam.own_rule import FileRule
from orchestrator.models.interface import GivenInputs


@dataclass
class BeamCases:
    """The valid cases, by their position in the study."""

    beams: dict[int, ModelledBeam] = field(default_factory=dict)
    by_shape: dict[Shape, list[int]] = field(default_factory=dict)  # empty if no criterion needs a solve
    by_rule: dict[str, dict[int, Outcome]] = field(default_factory=dict)
    parameters: dict[int, dict[str, Any]] = field(default_factory=dict)  # only for the user's functions

    def shared(self, index: int, beam: ModelledBeam) -> ModelledBeam:
        """Enter a beam among those of its shape. They get one shape object, which saves much memory."""
        if sharing := self.by_shape.get(beam.shape):
            sharing.append(index)
            return replace(beam, shape=self.beams[sharing[0]].shape)
        if (nodes := estimated_nodes(beam.shape)) > MOST_NODES:
            raise InvalidCase(
                f"the mesh would have about {nodes:.2g} nodes, and the limit is {MOST_NODES:,}; "
                "lower mesh_refinement or the number of holes"
            )
        self.by_shape[beam.shape] = [index]
        return beam


def read_cases(
    setup: BeamSetup, cases: pd.DataFrame, invalid: dict[int, str], given: GivenInputs
) -> BeamCases:
    """Return the valid cases, and add the others to `invalid`."""
    found, incomplete = BeamCases(by_rule={rule.name: {} for rule in setup.rules}), []
    if setup.user_criteria:
        found.parameters = dict(enumerate(cases.to_dict("records")))
    rows = zip(_records(setup, cases), setup.tables.by_case(cases), strict=True)
    for index, (values, tables) in enumerate(rows):
        if index in invalid:
            continue
        try:
            beam = _beam(setup, values, tables)
            for name, outcome in _by_rules(setup, beam, values).items():
                found.by_rule[name][index] = outcome
            found.beams[index] = found.shared(index, beam) if setup.criteria else beam
        except RuleFault as error:
            invalid[index] = str(error)
            incomplete.append(str(error))
        except InvalidCase as error:
            missing = _missing_constants(setup, values, given)
            invalid[index] = missing or str(error)
            if missing:
                incomplete.append(missing)
            elif isinstance(error, IncompleteCase):
                incomplete.append(f"{error}. Correct {given.anywhere}")
    if len(incomplete) == len(cases):
        raise InputError(f"{incomplete[0]}.")
    return found


def _records(setup: BeamSetup, cases: pd.DataFrame) -> Iterator[dict[str, Any]]:
    names = setup.own_parameters([name for name in cases if name in setup.parameters or name == "material"])
    for _, *row in cases[names].itertuples(name=None):
        yield dict(zip(names, row, strict=True))


def _beam(setup: BeamSetup, values: dict[str, Any], tables: BeamTables) -> ModelledBeam:
    presets = setup.beam_type.presets
    if "material" in values and values["material"] not in presets:
        name = str(values["material"])
        raise InvalidCase(f"there is no material '{name}'. {suggestion(name, presets)}")
    if not setup.criteria:
        return read_unsolved_beam(setup.beam_type, values, tables)
    beam, inputs = read_beam(setup.beam_type, values, tables), Inputs(values, setup.parameters)
    for criterion in setup.criteria:
        if criterion.prepare:
            beam = criterion.prepare(beam, inputs)
        elif own := {name: inputs.positive(name) for name in criterion.parameters}:
            beam = replace(beam, material={**beam.material, **own})
    return beam


def _by_rules(setup: BeamSetup, beam: ModelledBeam, values: dict[str, Any]) -> dict[str, Outcome]:
    inputs, found = Inputs(values, setup.parameters), {}
    is_lvl = "material" in values and setup.materials[values["material"]].kind == "lvl"
    for rule in setup.rules:
        outcome = judge_by_rule(rule, beam, inputs)
        if not isinstance(rule, FileRule):
            outcome = _with_overhang_note(outcome, rule, beam, inputs)
            if is_lvl and rule.statistic == "characteristic":
                outcome = outcome._replace(note=f"made for glulam, and unconfirmed for LVL; {outcome.note}")
        found[rule.name] = outcome
    return found


def _missing_constants(setup: BeamSetup, values: Mapping[str, Any], given: GivenInputs) -> str:
    """Return a message about all that the study's criteria need and this case lacks, or "" if nothing.

    An empty cell in a column of the user's own is another fault, which has its own message.
    """
    material = values.get("material")
    if "material" in values and material not in setup.beam_type.presets:
        return ""
    missing = [name for name in _needed(setup) if is_blank(values.get(name)) and name not in given.names]
    if not missing:
        return ""
    if len(missing) == 1:
        message = f"{missing[0]} is not given. Add it to {given.anywhere}"
    else:
        message = f"{', '.join(missing[:-1])} and {missing[-1]} are not given. Add them to {given.anywhere}"
    if material and (setup.materials[material].source or setup.materials[material].kind == "lvl"):
        return f"{material} lacks what the criteria need: {message}"  # No preset can stand in for it.
    return message + _preset_advice(setup, material, missing)


def _needed(setup: BeamSetup) -> list[str]:
    names = ["depth", "width", *setup.beam_type.geometry]
    if setup.criteria:
        names += next(iter(setup.beam_type.presets.values()))  # The first holds all that a solve reads.
    for criterion in setup.criteria:
        names += () if criterion.prepare else criterion.parameters
    for rule in setup.rules:
        names += rule.constants
    return [name for name in dict.fromkeys(names) if name in setup.parameters]


def _preset_advice(setup: BeamSetup, material: str | None, missing: list[str]) -> str:
    """Suggest the first preset that gives most of what is missing, and loses nothing that is needed."""
    presets, needed = setup.beam_type.presets, _needed(setup)
    candidates = [with_fracture_values(material)] if material in EN_14080 else list(presets)
    kept = set(presets[material]).intersection(needed) if material else set()

    def gained(preset: str) -> list[str]:
        return [name for name in missing if name in presets[preset]]

    candidates = [preset for preset in candidates if kept <= set(presets[preset]) and gained(preset)]
    if not candidates:
        return ""
    best = max(candidates, key=lambda preset: len(gained(preset)))
    advice = f', or write material = "{best}"'
    if gained(best) != missing:
        advice += f" for {', '.join(gained(best))}"
    if "+" in best:
        advice += ". That is a strength class together with the mean values that no class has"
    if "f_t90k" in missing:
        advice += ". The characteristic f_t90k is 0.5 MPa in EN 14080, and the mean f_t90 never replaces it"
    return advice


def _with_overhang_note(outcome: Outcome, rule: Rule, beam: ModelledBeam, inputs: Inputs) -> Outcome:
    """Add a note if the rule's distance to the beam end is met only thanks to the default overhang.

    Without `overhang`, a study's beam is longer than that of the check.
    """
    member = beam.member
    if not (member.is_whole_beam and member.holes) or inputs.stated("overhang"):
        return outcome
    shorter = member  # The check ends the beam at the outer edge of the bearing.
    if not inputs.stated("overhang_left"):
        shorter = replace(shorter, left=min(at.position - at.bearing_length / 2 for at in member.supports))
    if not inputs.stated("overhang_right"):
        shorter = replace(shorter, right=max(at.position + at.bearing_length / 2 for at in member.supports))
    distance, bound = _end_distance(shorter), END.bound(h=member.section.depth)
    if END.holds(distance, bound) or not END.holds(_end_distance(member), bound):
        return outcome
    if judge_by_rule(rule, replace(beam, member=shorter), inputs).note == outcome.note:
        return outcome  # This rule has no such limit.
    note = (
        "overhang is not given and is taken as half a depth, but holebeam check ends the beam at its "
        f"bearings, which breaks a limit: {END.meaning} {END.symbol} = {distance:g} < h = {bound:g} mm"
    )
    return outcome._replace(note=f"{note}; {outcome.note}")


def _end_distance(member: Member) -> float:
    return min(member.holes[0].left - member.left, member.right - member.holes[-1].right)
