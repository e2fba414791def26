"""Turns the rows of a study into checked beams, and groups those that share a solve."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError, InvalidCase, suggestion
from orchestrator.beams.inputs import IncompleteCase, Inputs
from orchestrator.beams.tables import BeamTables
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.each_hole import judge_by_rule
from orchestrator.fem.beam import Beam, read_beam, read_unsolved_beam
from orchestrator.fem.shape import Shape
from orchestrator.fem.sizing import MOST_NODES, estimated_nodes
from orchestrator.models.beam.constants import missing_constants
from orchestrator.models.beam.default_overhang import with_overhang_note
from orchestrator.models.beam.setup import BeamSetup
from orchestrator.models.interface import Given


@dataclass
class BeamCases:
    """The valid cases, by their position in the study."""

    beams: dict[int, Beam] = field(default_factory=dict)
    by_shape: dict[Shape, list[int]] = field(default_factory=dict)  # empty if no criterion needs a solve
    by_rule: dict[str, dict[int, Outcome]] = field(default_factory=dict)
    parameters: dict[int, dict[str, Any]] = field(default_factory=dict)  # only for the user's functions

    def shared(self, index: int, beam: Beam) -> Beam:
        """Enter a beam among those of its shape. They get one shape object, which saves much memory."""
        if sharing := self.by_shape.get(beam.shape):
            sharing.append(index)
            return replace(beam, shape=self.beams[sharing[0]].shape)
        _check_size(beam.shape)
        self.by_shape[beam.shape] = [index]
        return beam


def read_cases(setup: BeamSetup, cases: pd.DataFrame, invalid: dict[int, str], given: Given) -> BeamCases:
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
        except InvalidCase as error:
            missing = missing_constants(setup, values, given)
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


def _beam(setup: BeamSetup, values: dict[str, Any], tables: BeamTables) -> Beam:
    presets = setup.beam_type.presets
    if "material" in values and values["material"] not in presets:
        name = str(values["material"])
        raise InvalidCase(f"there is no material '{name}'. {suggestion(name, presets)}")
    if not setup.criteria:
        return read_unsolved_beam(setup.beam_type, values, tables)
    beam, inputs = read_beam(setup.beam_type, values, tables), Inputs(values, setup.parameters)
    own = {name: inputs.positive(name) for criterion in setup.criteria for name in criterion.parameters}
    return replace(beam, material={**beam.material, **own}) if own else beam


def _by_rules(setup: BeamSetup, beam: Beam, values: dict[str, Any]) -> dict[str, Outcome]:
    inputs = Inputs(values, setup.parameters)
    return {
        rule.name: with_overhang_note(judge_by_rule(rule, beam, inputs), rule, beam, inputs)
        for rule in setup.rules
    }


def _check_size(shape: Shape) -> None:
    nodes = estimated_nodes(shape)
    if nodes > MOST_NODES:
        raise InvalidCase(
            f"the mesh would have about {nodes:.2g} nodes, and the limit is {MOST_NODES:,}; "
            "lower mesh_refinement or the number of holes"
        )
