"""Renders the decks of a template study, and orders what the ledger lacks of each."""

from collections.abc import Iterator
from functools import partial

from orchestrator.base.digests import digest
from orchestrator.base.errors import SolveError
from orchestrator.batch.deck_job import DeckJob, Extracted, Request
from orchestrator.batch.deck_records import load_record, save_record
from orchestrator.batch.feeder import Feeder, Task
from orchestrator.batch.identity import code_identity
from orchestrator.batch.ledger import SOLVER_NOTES, Failure
from orchestrator.batch.worker import Receipt
from orchestrator.ccx.deck.cards import Deck
from orchestrator.criteria.base import Outcome
from orchestrator.study.parameters import evaluate

LARGEST_STORED = 500_000_000  # bytes of one solve's results


def deck_key(ccx_version: str, deck: Deck) -> str:
    return digest(ccx_version, deck.digest())


class DeckDispatcher(Feeder):
    """A solve is keyed by the text of its deck. The store remembers which deck a case's values gave."""

    def __post_init__(self) -> None:
        super().__post_init__()
        assert self.study.own.source
        self._source = self.study.own.source
        self._waiting: dict[str, list[int]] = {}  # by the key of a deck that is being worked on
        self._failed: dict[str, Failure] = {}
        self._in_use: set[str] = set()
        self._stored = self.store.deck_sizes()
        self._bytes = sum(self._stored.values())
        cases = self.ledger.plan.cases
        self._coordinates = {text: evaluate(each, cases) for text, each in self.study.own.coordinates.items()}

    def load(self) -> None:
        ledger = self.ledger
        ledger.outcomes = {name: {} for name in ledger.criteria}
        for variables, indices in ledger.plan.by_variables.items():
            key, files = self.store.note(self._memo(variables)) or ("", {})
            if key and all(self._source.digest(name) == known for name, known in files.items()):
                self._recall(key, indices)
            ledger.pending.update(index for index in indices if ledger.lacking(index))

    def _memo(self, variables: str) -> str:
        return "deck " + digest(code_identity(), self.ledger.solver.version, self._source.name, variables)

    def _begin_groups(self) -> Iterator[None]:
        plan = self.ledger.plan
        for variables, indices in plan.by_variables.items():
            if indices[0] not in self.ledger.pending and not self.ledger.pending.intersection(indices):
                continue
            try:
                deck, files = self._source.render(plan.values[indices[0]])
            except SolveError as error:
                self.ledger.fail(indices, Failure(str(error)))
            else:
                key = deck_key(self.ledger.solver.version, deck)
                self.store.set_note(self._memo(variables), [key, files])
                self._obtain(key, deck, indices)
            yield

    def _request(self, name: str, index: int) -> Request:
        if function := self.study.own.functions.get(name):
            return function, self.ledger.plan.values[index]
        output = self.study.file.outputs[name]
        if not output.corners:
            return output, {}
        corners = [
            [float(self._coordinates[each][index]) if isinstance(each, str) else each for each in corner]
            for corner in output.corners
        ]
        return output.model_copy(update={"at": corners[0]} if output.at else {"path": corners}), {}

    def _request_key(self, name: str, index: int) -> str:
        if name == SOLVER_NOTES:  # They also stand for the verdict that the deck passed today's checks.
            return digest(code_identity(), self.options.accept_warnings)
        return digest(self._request(name, index))

    def _recall(self, key: str, indices: list[int]) -> None:
        self._in_use.add(key)
        stored = self.store.outcomes(key, "outputs " + code_identity()[:12])
        stored |= self.store.outcomes(key, SOLVER_NOTES)
        for index in indices if stored else ():
            for name in self.ledger.lacking(index):
                if outcome := stored.get(self._request_key(name, index)):
                    self.ledger.outcomes[name][index] = outcome
            if not self.ledger.lacking(index):
                self.ledger.pending.discard(index)

    def _obtain(self, key: str, deck: Deck, indices: list[int]) -> None:
        self._recall(key, indices)
        indices = [index for index in indices if index in self.ledger.pending]
        if indices and key in self._stored and load_record(self.store, key, deck) is None:
            self.store.drop_solves(key)
            self._bytes -= self._stored.pop(key)
        if key in self._failed:
            self.ledger.fail(indices, self._failed[key])
        elif key in self._waiting:
            self._waiting[key] += indices
        elif indices and (self.may_solve or key in self._stored):
            self._waiting[key] = []
            self._ready.append(partial(self._task, key, deck, indices))

    def _task(self, key: str, deck: Deck, indices: list[int]) -> Task:
        wanted = [(name, index) for index in indices for name in self.ledger.lacking(index)]
        solved = key in self._stored
        unchecked = any(name == SOLVER_NOTES for name, _ in wanted)
        record = load_record(self.store, key, deck) if solved and unchecked else None
        wanted = [(name, index) for name, index in wanted if name != SOLVER_NOTES]
        requests = {self._request_key(*each): self._request(*each) for each in wanted}
        stored = self.store.field(self.store.solves(key)[-1]) if solved else None
        version, accepted = self.ledger.solver.version, tuple(self.options.accept_warnings)
        job = DeckJob(deck, [*requests.values()], version, stored, self._room(), accepted, record)
        order = self._evaluation_order(job) if solved else self._solve_order(job, key[:16])
        return order, partial(self._done, key, job, indices, [*requests])

    def _done(self, key: str, job: DeckJob, indices: list[int], asked: list[str], receipt: Receipt) -> None:
        if receipt.cause:
            failure = Failure(receipt.cause) if job.stored else self._failed_solve(key[:16], receipt)
            self._failed[key] = failure
            self.ledger.fail([*indices, *self._waiting.pop(key)], failure)
            return
        done: Extracted = receipt.value
        answers = dict(zip(asked, done.answers, strict=True))
        rows = [
            ("outputs " + code_identity()[:12], request, Outcome(value, note=note))
            for request, (value, note) in answers.items()
            if value is not None
        ]
        if done.notes is not None:
            verdict = self._request_key(SOLVER_NOTES, indices[0])
            rows.append((SOLVER_NOTES, verdict, Outcome(None, note="; ".join(done.notes))))
        self.store.add_outcomes(key, rows)
        if done.record is not None:
            save_record(self.store, key, done.record)
            self._keep(key, done.packed)
            self.ledger.solved += 1
            self.files.succeeded(key[:16], receipt.files)
        self._recall(key, indices)
        for index in indices:
            for name in self.ledger.lacking(index)[:1]:
                cause = answers[self._request_key(name, index)][1]
                self.ledger.fail([index], Failure(f"the output '{name}' has no value: {cause}"))
        self._obtain(key, job.deck, self._waiting.pop(key))

    def _room(self) -> int:
        """Return the bytes that are free, or can be freed of results which this study no longer uses."""
        room = int(self.options.store_mb * 1e6) - self._bytes
        if room < LARGEST_STORED:
            room += sum(self._stored[key] for key in self._stored.keys() - self._in_use)
        return max(min(room, LARGEST_STORED), 0)

    def _keep(self, key: str, packed: bytes | None) -> None:
        if key in self._stored:
            return
        if packed is None or len(packed) > self._room():
            self.ledger.unstored += 1
            return
        unused = (each for each in list(self._stored) if each not in self._in_use)
        while self._bytes + len(packed) > self.options.store_mb * 1e6:
            oldest = next(unused)
            self.store.drop_solves(oldest)
            self._bytes -= self._stored.pop(oldest)
        self.store.add_solve(key, (), (), packed)
        self._stored[key] = len(packed)
        self._bytes += len(packed)
