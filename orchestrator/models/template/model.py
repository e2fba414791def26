"""The model and the plan of a study that runs a deck of the user's."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from orchestrator.base.errors import InputError, SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.render import MATHS
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.frd.write import Results
from orchestrator.models.computation import Cache, Computation, SolverChoice
from orchestrator.models.interface import LEADING, Column, Export, GivenInputs, Model, Plan, VersionFinder
from orchestrator.models.keys import ModelKeys, RunOptions, check_column_names
from orchestrator.models.template.calculix import CalculixRunner
from orchestrator.models.template.cases import DeckCases, Outputs, read_cases, read_outputs
from orchestrator.models.template.commands import CommandRunner
from orchestrator.models.template.computation import DeckComputation, deck_key
from orchestrator.models.template.runner import SOLVER_NOTES, Runner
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


@dataclass
class DeckPlan(Plan):
    source: Source
    outputs: Outputs
    decks: DeckCases
    runner: Runner

    def dry_run(self) -> tuple[int, dict[int, str]]:
        sound: set[str] = set()
        faults: dict[int, str] = {}
        for indices in self.decks.by_variables.values():
            try:
                deck = self._render(indices[0])
                self.runner.check(deck)
                sound.add(deck.digest())
            except SolveError as error:
                faults |= dict.fromkeys(indices, str(error))
        return len(sound), faults

    def start(self, solver: SolverChoice, cache: Cache, options: RunOptions, may_solve: bool) -> Computation:
        return DeckComputation(
            self, self.source, self.runner, self.outputs, self.decks, solver, cache, options, may_solve
        )

    def template_changed(self, solver: SolverChoice, cache: Cache) -> bool:
        return not cache.outcomes(deck_key(self.runner, solver.version, self._render(0)), SOLVER_NOTES)

    def deck(self, export: Export, dialect: str) -> tuple[Deck, list[str]]:
        _refuse_a_load(export)
        if dialect != "calculix":
            raise InputError("A deck of your own is not translated. Leave out --dialect to get it as it ran.")
        return self._render(0), []

    def fields(self, export: Export, solver: SolverChoice, cache: Cache) -> tuple[Results, list[str]]:
        """Return all that the deck wrote: from the cache, or else from solving it again."""
        _refuse_a_load(export)
        deck = self._render(0)
        stored = cache.solves(deck_key(self.runner, solver.version, deck))
        return self.runner.fields(deck, cache.content(stored[-1]) if stored else None), []

    def _render(self, index: int) -> Deck:
        deck, _ = self.runner.render(self.decks.parameters[index])
        return deck


def _refuse_a_load(export: Export) -> None:
    if export.criterion is not None or export.shear_kN is not None:
        raise InputError(
            "--criterion and --shear are for the beam models. A deck of your own sets its loads."
        )
