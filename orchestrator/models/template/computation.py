"""Plans the decks of a template study, asks for the solves and outputs that it lacks, and keeps them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from orchestrator.base.digests import code_identity, digest
from orchestrator.base.errors import InputError, SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.frd.write import Results
from orchestrator.criteria.method import Outcome
from orchestrator.models.computation import Cache, Computation, Failure, SolverChoice, Task
from orchestrator.models.interface import Export, Plan
from orchestrator.models.keys import RunOptions
from orchestrator.models.template.cases import DeckCases, Outputs
from orchestrator.models.template.runner import SOLVER_NOTES, Extracted, Request, Runner, Stored, save_record
from orchestrator.tables.expressions import evaluate
from surrogates.support.messages import counted

LARGEST_STORED = 500_000_000  # bytes of one solve's results


class KeptResults:
    """The result files of decks in the cache, within the room that the user allows.

    When the room is used up, results that this study does not use make way, the oldest first.
    """

    def __init__(self, cache: Cache, megabytes: float) -> None:
        self._cache, self._limit = cache, int(megabytes * 1e6)
        self._sizes = cache.sizes_without_loads()
        self._bytes = sum(self._sizes.values())
        self.in_use: set[str] = set()
        self.left_out = 0  # solves of this run whose results did not fit

    def __contains__(self, key: str) -> bool:
        return key in self._sizes

    def content(self, key: str) -> bytes:
        return self._cache.content(self._cache.solves(key)[-1])

    def room(self) -> int:
        """Return the bytes that one more solve may take."""
        room = self._limit - self._bytes
        if room < LARGEST_STORED:
            room += sum(self._sizes[key] for key in self._sizes.keys() - self.in_use)
        return max(min(room, LARGEST_STORED), 0)

    def keep(self, key: str, packed: bytes | None) -> None:
        if key in self:
            return
        if packed is None or len(packed) > self.room():
            self.left_out += 1
            return
        unused = (each for each in list(self._sizes) if each not in self.in_use)
        while self._bytes + len(packed) > self._limit:
            self.drop(next(unused))
        self._cache.add_solve(key, (), (), packed)
        self._sizes[key] = len(packed)
        self._bytes += len(packed)

    def drop(self, key: str) -> None:
        self._cache.drop_solves(key)
        self._bytes -= self._sizes.pop(key)


@dataclass
class DeckPlan(Plan):
    source: Source
    outputs: Outputs
    decks: DeckCases
    runner: Runner

    def key(self, version: str, deck: Deck) -> str:
        return digest(self.runner.identity(version), deck.digest())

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
        return DeckComputation(self, solver.version, cache, options, may_solve)

    def template_changed(self, solver: SolverChoice, cache: Cache) -> bool:
        return not cache.outcomes(self.key(solver.version, self._render(0)), SOLVER_NOTES)

    def deck(self, export: Export, dialect: str) -> tuple[Deck, list[str]]:
        if export.criterion is not None or export.shear_kN is not None:
            raise InputError(
                "--criterion and --shear are for the beam models. A deck of your own sets its loads."
            )
        if dialect != "calculix":
            raise InputError("A deck of your own is not translated. Leave out --dialect to get it as it ran.")
        return self._render(0), []

    def fields(self, export: Export, solver: SolverChoice, cache: Cache) -> tuple[Results, list[str]]:
        """Return all that the deck wrote: from the cache, or else from solving it again."""
        deck, _ = self.deck(export, "calculix")
        stored = cache.solves(self.key(solver.version, deck))
        return self.runner.fields(deck, cache.content(stored[-1]) if stored else None), []

    def _render(self, index: int) -> Deck:
        return self.runner.render(self.decks.parameters[index])[0]


class DeckComputation(Computation):
    """A solve is kept under the text of its deck. The cache remembers which deck a case's values gave."""

    def __init__(
        self, plan: DeckPlan, version: str, cache: Cache, options: RunOptions, may_solve: bool
    ) -> None:
        super().__init__(len(plan.cases), plan.invalid, [*plan.outputs.specs, SOLVER_NOTES])
        self._plan, self._runner, self._outputs, self._cases = plan, plan.runner, plan.outputs, plan.decks
        self._version, self._cache, self._options, self._may_solve = version, cache, options, may_solve
        self._kept = KeptResults(cache, options.store_mb)
        self._waiting: dict[str, list[int]] = {}  # by the key of a deck that is being worked on
        self._failed: dict[str, Failure] = {}
        self._coordinates = {
            text: evaluate(each, plan.cases) for text, each in plan.outputs.coordinates.items()
        }
        for variables, indices in plan.decks.by_variables.items():
            key, files = cache.note(self._memo(variables)) or ("", {})
            if key and all(plan.source.digest(name) == known for name, known in files.items()):
                self._recall(key, indices)
            self.pending.update(index for index in indices if self.lacking(index))

    def _memo(self, variables: str) -> str:
        solver = self._runner.identity(self._version)
        return "deck " + digest(code_identity(), solver, self._plan.source.name, variables)

    def begin_groups(self) -> Iterator[None]:
        for variables, indices in self._cases.by_variables.items():
            if self.pending.isdisjoint(indices):
                continue
            try:
                deck, files = self._runner.render(self._cases.parameters[indices[0]])
            except SolveError as error:
                self.fail(indices, Failure(str(error)))
            else:
                key = self._plan.key(self._version, deck)
                self._cache.set_note(self._memo(variables), [key, files])
                self._obtain(key, deck, indices)
            yield

    def _request(self, name: str, index: int) -> Request:
        if function := self._outputs.functions.get(name):
            return function, self._cases.parameters[index]
        output = self._outputs.specs[name]
        if not output.corners:
            return output, {}
        corners = [
            [float(self._coordinates[each][index]) if isinstance(each, str) else each for each in corner]
            for corner in output.corners
        ]
        return output.model_copy(update={"at": corners[0]} if output.at else {"path": corners}), {}

    def _request_key(self, name: str, index: int) -> str:
        if name == SOLVER_NOTES:  # They also stand for the verdict that the deck passed today's checks.
            return digest(code_identity(), self._options.accept_warnings)
        return digest(self._request(name, index))

    def _recall(self, key: str, indices: list[int]) -> None:
        self._kept.in_use.add(key)
        stored = self._cache.outcomes(key, _outputs_group()) | self._cache.outcomes(key, SOLVER_NOTES)
        if not stored:
            return
        for index in indices:
            for name in self.lacking(index):
                if outcome := stored.get(self._request_key(name, index)):
                    self.outcomes[name][index] = Outcome(*outcome)
            if not self.lacking(index):
                self.pending.discard(index)

    def _obtain(self, key: str, deck: Deck, indices: list[int]) -> None:
        self._recall(key, indices)
        indices = [index for index in indices if index in self.pending]
        if indices and key in self._kept and self._runner.record(self._cache, key, deck) is None:
            self._kept.drop(key)
        if key in self._failed:
            self.fail(indices, self._failed[key])
        elif key in self._waiting:
            self._waiting[key] += indices
        elif indices and (self._may_solve or key in self._kept):
            self._waiting[key] = []
            self.ready.append(partial(self._task, key, deck, indices))

    def _task(self, key: str, deck: Deck, indices: list[int]) -> Task:
        requests = {
            self._request_key(name, index): self._request(name, index)
            for index in indices
            for name in self.lacking(index)
            if name != SOLVER_NOTES
        }
        stored, solve = None, None
        if key in self._kept:
            unchecked = any(SOLVER_NOTES in self.lacking(index) for index in indices)
            record = self._runner.record(self._cache, key, deck) if unchecked else None
            stored = Stored(self._kept.content(key), record)
        else:
            solve = self._runner.solve(key[:16], self._version)
        job = self._runner.work(deck, [*requests.values()], stored, self._kept.room())
        done = partial(self._done, key, deck, indices, [*requests])
        return Task(job, done, partial(self._task_failed, key, indices), solve)

    def _task_failed(self, key: str, indices: list[int], failure: Failure) -> None:
        self._failed[key] = failure
        self.fail([*indices, *self._waiting.pop(key)], failure)

    def _done(self, key: str, deck: Deck, indices: list[int], asked: list[str], done: Extracted) -> None:
        answers = dict(zip(asked, done.answers, strict=True))
        rows = [
            (_outputs_group(), request, Outcome(value, note=note))
            for request, (value, note) in answers.items()
            if value is not None
        ]
        if done.notes is not None:
            verdict = self._request_key(SOLVER_NOTES, indices[0])
            rows.append((SOLVER_NOTES, verdict, Outcome(None, extras={"notes": done.notes})))
        self._cache.add_outcomes(key, rows)
        if done.record is not None:
            save_record(self._cache, key, done.record)
            self._kept.keep(key, done.packed)
        self._recall(key, indices)
        for index in indices:
            if lacking := self.lacking(index):
                _, cause = answers[self._request_key(lacking[0], index)]
                self.fail([index], Failure(f"the output '{lacking[0]}' has no value: {cause}"))
        self._obtain(key, deck, self._waiting.pop(key))

    def columns(self) -> dict[str, np.ndarray]:
        found, finished = {}, self.finished()
        for name in self._outputs.specs:
            found[name] = np.full(self.count, np.nan)
            found[name][finished] = [float(f"{self.outcomes[name][index].factor:.12g}") for index in finished]
        return found

    def notes(self, index: int) -> list[str]:
        of_solver = self.outcomes[SOLVER_NOTES][index].extras or {}
        return [*self.named_notes(index, self._outputs.specs), *of_solver.get("notes", [])]

    def remarks(self) -> list[str]:
        if not self._kept.left_out:
            return []
        return [
            f"The result files of {counted(self._kept.left_out, 'solve')} did not fit in run.store_mb = "
            f"{self._options.store_mb:g}, so a new output would solve those again."
        ]


def _outputs_group() -> str:
    return "outputs " + code_identity()[:12]
