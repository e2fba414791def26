"""The plan of a study that runs a deck of the user's."""

from dataclasses import dataclass

from orchestrator.base.errors import InputError, SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.frd.write import Results
from orchestrator.models.computation import Cache, Computation, SolverChoice
from orchestrator.models.interface import Export, Plan
from orchestrator.models.keys import RunOptions
from orchestrator.models.template.cases import DeckCases
from orchestrator.models.template.computation import DeckComputation, deck_key
from orchestrator.models.template.outputs import Outputs
from orchestrator.models.template.records import SOLVER_NOTES
from orchestrator.models.template.runner import Runner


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
