"""The model and the plan of a study that runs a deck of the user's."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.ccx.deck.render import MATHS
from orchestrator.ccx.deck.source import Source
from orchestrator.models.computation import SolverChoice
from orchestrator.models.interface import LEADING, Column, GivenInputs, Model, Plan, VersionFinder
from orchestrator.models.keys import ModelKeys, check_column_names
from orchestrator.models.template.calculix import CalculixRunner
from orchestrator.models.template.cases import read_cases, read_outputs
from orchestrator.models.template.commands import CommandRunner
from orchestrator.models.template.computation import DeckPlan
from orchestrator.models.template.runner import Runner
from surrogates.support.spelling import closest, near_miss


class TemplateModel(Model):
    reader = "the template"

    def __init__(self, keys: ModelKeys, beside: Callable[[str], Path]) -> None:
        keys.refuse("criteria", "rules", "functions", "probability", advice="Use [outputs].")
        keys.refuse("support", "load", "hole", advice="Write it in the template.")
        keys.require("template", "outputs")
        check_column_names(keys.outputs)
        assert keys.template
        self._source = Source(beside(keys.template))
        self._outputs = read_outputs(keys.outputs, beside)
        self._runner = _runner(keys, self._source, beside)
        self.preload = self._runner.preload
        self.template_name = self._source.name
        self.parameters, self.methods = {}, []
        self.reads = self._source.names
        self.also_reads = self._outputs.quoted | self._outputs.placing
        self.reserved_columns = set(keys.outputs)

    def check(self, given: GivenInputs) -> None:
        for name in sorted(self._source.required.difference(given.names)):
            meant = closest(name, set(given.names) - self.reads)
            hint = f"Did you mean '{meant}'?" if meant else ""
            raise InputError(
                f"{self._source.name} reads '{name}', which the study does not give. "
                f"Add it to [parameters]. {hint}"
            )
        for name in self._outputs.specs:
            if name in LEADING:
                raise InputError(f"'{name}' is the name of a result column. Choose another.")

    def expression_names(self) -> dict[str, set[str]]:
        return {"[outputs]": self._outputs.placing}

    def mistake(self, name: str, given: GivenInputs) -> str | None:
        return near_miss(name, self.reads.difference(given.names, MATHS))

    def columns(self, given: GivenInputs) -> dict[str, Column]:
        return dict.fromkeys(self._outputs.specs, Column(unit=""))

    def plan(self, cases: pd.DataFrame, invalid: dict[int, str], given: GivenInputs) -> Plan:
        decks = read_cases(self._source, self._outputs, cases, invalid)
        return DeckPlan(cases, invalid, self._source, self._outputs, decks, self._runner)

    def choose_solver(self, asked: str | None, version_of: VersionFinder) -> tuple[SolverChoice, str]:
        return self._runner.choose_solver(asked, version_of), ""


def _runner(keys: ModelKeys, source: Source, beside: Callable[[str], Path]) -> Runner:
    if keys.solver is None:
        for name, output in keys.outputs.items():
            if output.file:
                raise InputError(f"'outputs.{name}' reads a file, which needs commands under [solver].")
        return CalculixRunner(source, tuple(keys.run.accept_warnings))
    if keys.run.accept_warnings:
        raise InputError("'run.accept_warnings' does nothing with [solver]: no warning is read. Remove it.")
    return CommandRunner(source, keys.solver, keys.outputs, beside)
