"""The model of a study of glulam beams, notched beams or I-joists."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.user_functions import read_function
from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.beams.loading import FORCES, RATIOS, SPAN
from orchestrator.beams.material_file import BUILT_IN, is_material_file, read_material
from orchestrator.ccx.deck.source import Source
from orchestrator.codes.rule_file import read_rules
from orchestrator.criteria.method import Criterion, Method, Rule
from orchestrator.criteria.user_function import user_criterion
from orchestrator.fem.solvers.solver import BUILTIN, CALCULIX, SOLVERS
from orchestrator.models.beam import columns
from orchestrator.models.beam.columns import kinds_of_load
from orchestrator.models.beam.input import checks
from orchestrator.models.beam.input.cases import read_cases
from orchestrator.models.beam.input.doubts import unit_doubts
from orchestrator.models.beam.input.setup import BeamSetup
from orchestrator.models.beam.input.table_checks import check_tables
from orchestrator.models.beam.input.tables import read_tables
from orchestrator.models.beam.methods import analyses_of, every_method, known_parameters, methods_of
from orchestrator.models.beam.own_rule import file_rule
from orchestrator.models.beam.plan import BeamPlan
from orchestrator.models.beam.results import capacity_columns
from orchestrator.models.beam.results_file import refuse_unknown_parameters
from orchestrator.models.computation import SolverChoice
from orchestrator.models.interface import (
    Column,
    GivenInputs,
    Model,
    Plan,
    RuleValues,
    VersionFinder,
    calculix_version,
)
from orchestrator.models.keys import ModelKeys


class BeamModel(Model):
    reader = "the model"
    preload = ("orchestrator.models.beam.jobs", "matplotlib.tri")

    def __init__(self, keys: ModelKeys, beside: Callable[[str], Path]) -> None:
        self._own_rules = read_rules(keys.rules, beside, [*every_method(), *keys.functions])
        own = {rule.name: file_rule(rule, keys.model) for rule in self._own_rules}
        checks.check_keys(keys, [*own])
        self._name = keys.model
        self.methods = _chosen_methods(keys, beside, own)
        self.parameters = known_parameters(keys.model)
        for rule in own.values():
            self.parameters |= rule.parameters
        source = None if keys.template is None else Source(beside(keys.template), shipped=True)
        self._setup = BeamSetup(
            beam_type=BEAM_TYPES[keys.model],
            parameters=self.parameters,
            methods=self.methods,
            analyses=analyses_of(keys.model),
            probability=keys.probability,
            source=source,
            tables=read_tables(keys),
            materials=BUILT_IN,
        )
        self.template_name = source.name if source else None
        self.reads = {*self.parameters, "material", *self._setup.tables.names_read()}
        self.also_reads = {word for each in self._setup.user_criteria for word in each.function.words()}
        self.reserved_columns = _possible_columns([method.name for method in self.methods])
        self.reserved_columns |= {*self._setup.table_columns(FORCES), *map(columns.WITHIN.format, own)}

    def read_materials(self, names: Iterable[Any], beside: Callable[[str], Path]) -> None:
        own = {name: read_material(name, beside(name)) for name in names if is_material_file(name)}
        for name, material in own.items():
            if (material.kind == "ijoist") != (self._name == "ijoist"):
                raise InputError(f"{name}: 'kind' is {material.kind}, but the model is '{self._name}'.")
        beam_type = self._setup.beam_type
        presets = {**beam_type.presets, **{name: material.constants for name, material in own.items()}}
        self._setup = replace(
            self._setup, beam_type=replace(beam_type, presets=presets), materials=BUILT_IN | own
        )

    def file_texts(self) -> dict[str, str]:
        texts = {rule.origin: rule.text for rule in self._own_rules}
        texts |= {name: material.text for name, material in self._setup.materials.items()}
        return {name: text for name, text in texts.items() if text}

    def check(self, given: GivenInputs) -> None:
        if self._setup.tables:
            check_tables(self._setup, given)
        checks.check_given(self._name, self._setup, given)

    def expression_names(self) -> dict[str, set[str]]:
        return self._setup.tables.expression_names()

    def mistake(self, name: str, given: GivenInputs) -> str | None:
        return checks.mistake(name, self._name, given.names)

    def columns(self, given: GivenInputs) -> dict[str, Column]:
        found = {}
        for quantity in columns.quantities(self._setup.described_by(given.names)):
            for method in self.methods:
                unit = columns.QUANTITIES[quantity].unit
                name = columns.column(quantity, method.name)
                is_load = quantity in columns.LOADS
                is_weibull_mean = is_load and isinstance(method, Criterion) and method.weibull
                shape = "weibull_m" if is_weibull_mean else None
                found[name] = Column(
                    unit,
                    is_load,
                    shear_capacity=quantity == "shear",
                    weibull_shape=shape,
                    by_rule=is_load and isinstance(method, Rule),
                )
        for each in self._setup.probabilities(given.names):
            of_shear = found[each.mean].shear_capacity and each.fractile is not None
            found[each.name] = Column(each.unit, shear_capacity=of_shear)
        for criterion in self._setup.evaluated(given.names):
            found |= {name: Column(unit) for name, unit in criterion.columns.items()}
            found |= dict.fromkeys(criterion.word_columns, Column("", main=False))
        found |= self._setup.table_columns(given.names)
        for rule in self._setup.rules:
            found[columns.WITHIN.format(rule.name)] = Column("", main=False, limits_of=rule.name)
        return {
            name: each._replace(**columns.kind_of_load(name, self.methods)) for name, each in found.items()
        }

    def in_calling_process(self) -> AbstractContextManager[bool]:
        if self._setup.source or self._setup.user_criteria:  # The user's own code may hang or crash.
            return nullcontext(False)
        if not self._setup.criteria:
            return nullcontext(True)
        from orchestrator.fem.mesh.meshing import borrowed_gmsh

        return borrowed_gmsh()

    def table_units(self) -> dict[str, str]:
        return {name: each.unit for name, each in self.parameters.items()} | {"material": ""}

    def choices(self) -> dict[str, Collection[str]]:
        return super().choices() | {"material": self._setup.beam_type.presets}

    def preset_values(self, given: GivenInputs) -> dict[str, dict[str, float | None]]:
        presets = self._setup.beam_type.presets
        used = {*given.listed.get("material", []), *given.table.get("material", [])}
        wanted = [name for material, preset in presets.items() if material in used for name in preset]
        return {
            name: {material: preset.get(name) for material, preset in presets.items()}
            for name in wanted
            if name not in given.names
        }

    def defaults(self, given: GivenInputs) -> dict[str, float]:
        beam_type = self._setup.beam_type
        settled = {*given.names, *self.preset_values(given), *self._setup.tables.replaced()}
        if "span" in beam_type.parameters:
            settled |= _other_ways_of_loading(self._setup, given)
        found = {}
        for parameters in (beam_type.parameters, *(method.parameters for method in self.methods)):
            for name, parameter in parameters.items():
                if parameter.default is not None and name not in settled:
                    found[name] = parameter.default
        return found

    def check_tests(self, results: pd.DataFrame, tests: pd.DataFrame, measured: str) -> None:
        refuse_unknown_parameters(results, tests, measured)

    def rule_values(self, cases: pd.DataFrame, given: GivenInputs) -> dict[str, RuleValues]:
        read = read_cases(replace(self._setup, methods=[*self._setup.rules]), cases, {}, given)
        found = {}
        for name, outcomes in read.by_rule.items():
            within_limits = np.zeros(len(cases), dtype=bool)
            for index in read.beams:
                within_limits[index] = not outcomes[index].outside_limits
            values = capacity_columns(name, len(cases), read.beams, outcomes)
            for quantity in columns.LOADS:
                column = columns.column(quantity, name)
                found[column] = RuleValues(values[column], within_limits)
        return found

    def basis(self, columns: Collection[str], table: pd.DataFrame | None = None) -> str:
        table = pd.DataFrame() if table is None else table
        basis = kinds_of_load(columns, table, [rule.name for rule in self._own_rules])
        if basis and self._setup.tables:  # A number that is typed in a table is in no column.
            basis += " They hold only for the supports, loads and holes of their study."
        return basis

    def plan(self, cases: pd.DataFrame, invalid: dict[int, str], given: GivenInputs) -> Plan:
        setup = self._setup
        known = [name for name in setup.own_parameters(given.names) if name in setup.parameters]
        doubts = unit_doubts(cases, known, given.sampled, given.derived, setup.tables)
        beams = read_cases(setup, cases, invalid, given)
        return BeamPlan(cases, invalid, setup, beams, given.names, doubts=doubts)

    def choose_solver(self, asked: str | None, version_of: VersionFinder) -> tuple[SolverChoice, str]:
        setup = self._setup
        if setup.source:
            version = calculix_version(setup.source.name, asked, version_of)
            return SolverChoice(CALCULIX, version, setup.templates()), ""
        if not setup.criteria:
            return SolverChoice("none"), ""
        name = asked or CALCULIX
        kind = SOLVERS[name]
        if kind.program is None:
            return SolverChoice(name), ""
        if found := version_of(kind.program):
            return SolverChoice(name, found, setup.templates()), ""
        if asked:
            raise InputError(
                f"The solver '{name}' was asked for, but {kind.title} was not found. {kind.install}"
            )
        return SolverChoice(BUILTIN), "ccx was not found, so the built-in solver runs."

    def solver_as_before(self, last: SolverChoice) -> SolverChoice:
        """The templates are those of today, so that no solve of an edited one is taken."""
        if self._setup.source:
            return SolverChoice(CALCULIX, last.version, self._setup.templates())
        if last.templates:
            return last._replace(templates=self._setup.templates())
        return last


def _chosen_methods(keys: ModelKeys, beside: Callable[[str], Path], own: Mapping[str, Rule]) -> list[Method]:
    """A rule file counts whether `criteria` lists it or not."""
    known = {**methods_of(keys.model), **own}
    for name, reference in keys.functions.items():
        known[name] = user_criterion(name, keys.model, read_function(reference, beside))
    return [known[name] for name in dict.fromkeys([*keys.criteria, *own])]


def _possible_columns(criteria: list[str]) -> set[str]:
    """Return the columns of these criteria however a beam is loaded, and the further ones of any method."""
    found = {columns.column(quantity, name) for quantity in columns.QUANTITIES for name in criteria}
    for beam_type in BEAM_TYPES:
        for method in (*methods_of(beam_type).values(), *analyses_of(beam_type)):
            if isinstance(method, Criterion):
                found |= method.columns.keys()
                found.update(method.word_columns if method.name in criteria else ())
    return found


def _other_ways_of_loading(setup: BeamSetup, given: GivenInputs) -> set[str]:
    """Return the names of the ways to load a beam that the study does not use; all, if it mixes them."""
    described = setup.described_by(given.names)
    if setup.tables:  # Their expressions may read any name, so the supports alone decide.
        described = {"span"} if "span" in described else described.difference(SPAN)
    ways = (RATIOS, FORCES, SPAN)
    used = [way for way in ways if any(name in described for name in way)] or [RATIOS]
    return {name for way in ways if [way] != used for name in way}
