"""Turns cases into checked beams, and groups those that share a solve."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError, InvalidCase, suggestion
from orchestrator.batch.deck_plan import variables_key
from orchestrator.beams.beam import Beam
from orchestrator.beams.inputs import IncompleteCase, Inputs
from orchestrator.beams.loading import Load
from orchestrator.beams.shape import Shape, ratio
from orchestrator.criteria.base import Outcome
from orchestrator.fem.sizing import MOST_NODES, estimated_nodes
from orchestrator.study.cases import unreadable_cells
from orchestrator.study.constants import missing_constants
from orchestrator.study.doubts import unit_doubts
from orchestrator.study.study import Study

UNIT_LOADS: tuple[Load, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))

_NOT_FOR_REINFORCED = Outcome(
    None, note="no value, because this holds for plain glulam only; see holebeam check"
)


@dataclass
class Plan:
    """Cases by their position in `cases`. One that cannot exist is in `invalid`, with the reason.

    The others are in `beams` and `by_shape`, or for a template in `by_variables`. `values` has their
    parameters wherever a template or a function of the user's reads them.
    """

    cases: pd.DataFrame
    beams: dict[int, Beam] = field(default_factory=dict)
    invalid: dict[int, str] = field(default_factory=dict)
    by_shape: dict[Shape, list[int]] = field(default_factory=dict)
    closed_form: dict[str, dict[int, Outcome]] = field(default_factory=dict)
    values: dict[int, dict[str, Any]] = field(default_factory=dict)
    by_variables: dict[str, list[int]] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)  # about the units of a case's values

    @property
    def valid(self) -> list[int]:
        return [index for index in range(len(self.cases)) if index not in self.invalid]


def make_plan(study: Study, cases: pd.DataFrame) -> Plan:
    if not len(cases):
        raise InputError(f"{study.path}: 'design.where' leaves no case. Loosen it.")
    plan = Plan(cases, closed_form={name: {} for name in study.rules})
    plan.invalid, plan.doubts = unreadable_cells(study, cases), unit_doubts(study, cases)
    if study.is_template or study.own.functions:
        plan.values = dict(enumerate(cases.to_dict("records") or [{}] * len(cases)))
    if study.is_template:
        return _group_by_variables(study, plan)
    incomplete = []
    for index, values in enumerate(_records(study, cases)):
        if index in plan.invalid:
            continue
        try:
            _add_beam(study, plan, index, values)
        except InvalidCase as error:
            missing = missing_constants(study, values)
            plan.invalid[index] = missing or str(error)
            if missing:
                incomplete.append(missing)
            elif isinstance(error, IncompleteCase):
                incomplete.append(f"{error}. Correct [parameters]")
    if len(incomplete) == len(cases):
        raise InputError(f"{study.path}: {incomplete[0]}.")
    return plan


def _add_beam(study: Study, plan: Plan, index: int, values: dict[str, Any]) -> None:
    """Put one case into the plan, with its closed-form results, or raise InvalidCase."""
    beam = _beam(study, values)
    for name, rule in study.rules.items():
        plan.closed_form[name][index] = (
            _NOT_FOR_REINFORCED if beam.shape.reinforced else rule.evaluate(beam, Inputs(values, study.known))
        )
    if study.solved_criteria:
        if sharing := plan.by_shape.get(beam.shape):
            beam = replace(beam, shape=plan.beams[sharing[0]].shape)
        else:
            _check_size(beam.shape)
            sharing = plan.by_shape[beam.shape] = []
        sharing.append(index)
    plan.beams[index] = beam


def _group_by_variables(study: Study, plan: Plan) -> Plan:
    for index, values in plan.values.items():
        if index in plan.invalid:
            continue
        try:
            plan.by_variables.setdefault(variables_key(study, values), []).append(index)
        except InvalidCase as error:
            plan.invalid[index] = str(error)
    return plan


def _records(study: Study, cases: pd.DataFrame) -> Iterator[dict[str, Any]]:
    names = [name for name in cases if name in study.known or name == "material"]
    for row in cases[names].itertuples(index=False, name=None) if names else [()] * len(cases):
        yield dict(zip(names, row, strict=True))


def _beam(study: Study, values: dict[str, Any]) -> Beam:
    model = study.model
    if "material" in values and values["material"] not in model.presets:
        name = str(values["material"])
        raise InvalidCase(f"there is no material '{name}'. {suggestion(name, model.presets)}")
    return model.beam(values) if study.solved_criteria else model.unsolved_beam(values)


def _check_size(shape: Shape) -> None:
    nodes = estimated_nodes(shape)
    if nodes > MOST_NODES:
        raise InvalidCase(
            f"the mesh would have about {nodes:.2g} nodes, and the limit is {MOST_NODES:,}; "
            "lower mesh_refinement or the number of holes"
        )


def loads_to_solve(loads: set[Load], steps_are_free: bool) -> tuple[Load, ...]:
    """Return the loads of the one solve that serves all of `loads`.

    CalculiX factorises again in every step, so a shape with one mix of forces gets that one step alone.
    """
    directions = set()
    for load in loads:
        largest = max(load, key=abs)
        directions.add(tuple(ratio(force, largest) for force in load))
        if len(load) == len(UNIT_LOADS) and (steps_are_free or len(directions) > 1):
            return UNIT_LOADS
    return tuple(directions)


def covers(solved: tuple[Load, ...], loads: set[Load]) -> bool:
    """Tell whether every one of `loads` is a sum of multiples of the solved ones."""
    if solved == UNIT_LOADS:
        return True
    wanted = np.array(list(loads))
    miss = wanted @ np.linalg.pinv(solved) @ np.array(solved) - wanted
    return bool((np.abs(miss).max(axis=1) <= 1e-9 * np.abs(wanted).max(axis=1)).all())
