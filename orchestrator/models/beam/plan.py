"""The plan of a study of beams."""

from dataclasses import dataclass, replace

import pandas as pd

from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.write import Results
from orchestrator.criteria.method import Criterion
from orchestrator.fem.beam import Beam
from orchestrator.models.beam import export as exports
from orchestrator.models.beam.cases import BeamCases, read_cases
from orchestrator.models.beam.computation import BeamComputation
from orchestrator.models.beam.doubts import unit_doubts
from orchestrator.models.beam.setup import BeamSetup
from orchestrator.models.beam.solve_count import known_solves, most_other_solves
from orchestrator.models.computation import Cache, Computation, SolverChoice
from orchestrator.models.interface import Export, Given, Plan
from orchestrator.models.keys import RunOptions


@dataclass
class BeamPlan(Plan):
    setup: BeamSetup
    checked: BeamCases
    given: list[str]

    def dry_run(self) -> tuple[int, dict[int, str]]:
        return self._solves(self._solved_beams()), {}

    def uncertain_solves(self) -> int:
        return most_other_solves(self._solved_beams(), self.setup.evaluated(self.given))

    def most_solves_per_case(self) -> int:
        return max((self._solves([beam]) for beam in self._solved_beams()), default=0)

    def _solved_beams(self) -> list[Beam]:
        return list(self.checked.beams.values()) if self.setup.criteria else []

    def _solves(self, beams: list[Beam]) -> int:
        criteria = self.setup.evaluated(self.given)
        return known_solves(beams, criteria) + most_other_solves(beams, criteria)

    def start(self, solver: SolverChoice, cache: Cache, options: RunOptions, may_solve: bool) -> Computation:
        return BeamComputation(self, self.setup, self.checked, self.given, solver, cache, may_solve)

    def only(self, criteria: list[Criterion]) -> "BeamPlan":
        """Return the plan of the same cases for these criteria alone. Other columns stay empty."""
        setup = replace(self.setup, methods=[*criteria], analyses=[], probability=None)
        return replace(self, setup=setup, checked=replace(self.checked, by_rule={}))

    def template_changed(self, solver: SolverChoice, cache: Cache) -> bool:
        return self.setup.source is not None and solver.templates != self.setup.templates()

    def deck(self, export: Export, dialect: str) -> tuple[Deck, list[str]]:
        return exports.beam_deck(self.setup, self.checked.beams[0], export, dialect)

    def fields(self, export: Export, solver: SolverChoice, cache: Cache) -> tuple[Results, list[str]]:
        return exports.beam_fields(self.setup, self.checked.beams[0], self.checked.parameters.get(0), export)


def make_beam_plan(setup: BeamSetup, cases: pd.DataFrame, invalid: dict[int, str], given: Given) -> BeamPlan:
    known = [name for name in setup.own_parameters(given.names) if name in setup.parameters]
    doubts = unit_doubts(cases, known, given.sampled, given.derived, setup.tables)
    beams = read_cases(setup, cases, invalid, given)
    return BeamPlan(cases, invalid, setup, beams, given.names, doubts=doubts)
