"""Orders the solves and evaluations that the ledger of a beam study lacks, and stores what comes back."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

from orchestrator.base.digests import digest
from orchestrator.batch.feeder import Feeder, Task
from orchestrator.batch.identity import beam_key, criterion_key
from orchestrator.batch.jobs import EvaluateJob, SolveJob
from orchestrator.batch.ledger import Failure
from orchestrator.batch.plan import covers, loads_to_solve
from orchestrator.batch.store import StoredSolve
from orchestrator.batch.worker import Receipt
from orchestrator.beams.shape import Shape

BATCH = 200  # cases in one task


@dataclass
class _Work:
    """Cases of one shape, with the solves that their criteria read and those that they still wait for."""

    shape: Shape
    indices: list[int]
    solves: dict[Shape, StoredSolve] = field(default_factory=dict)
    awaited: int = 0


class Dispatcher(Feeder):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._waiting: dict[str, list[_Work]] = {}  # by the name of the solve

    def load(self) -> None:
        self.ledger.load(self.store)

    def _begin_groups(self) -> Iterator[None]:
        for shape, users in self.ledger.plan.by_shape.items():
            if indices := [index for index in users if index in self.ledger.pending]:
                self._obtain(_Work(shape, indices), [shape], users)
                yield

    def _obtain(self, work: _Work, shapes: Iterable[Shape], users: list[int]) -> None:
        """Find or order a solve of each shape for the work. A new one serves the loads of all `users`."""
        beams, solver = self.ledger.plan.beams, self.ledger.solver
        wanted = {beams[index].loading.load for index in work.indices}
        for shape in shapes:
            key = solver.key(shape)
            if stored := next((each for each in self.store.solves(key) if covers(each.loads, wanted)), None):
                work.solves[shape] = stored
                continue
            if not self.may_solve:
                return
            loads = loads_to_solve({beams[index].loading.load for index in users}, solver.name == "builtin")
            name = digest(key, loads)[:16]
            if name not in self._waiting:
                self._ready.append(partial(self._solve, SolveJob(shape, loads, solver), name))
            self._waiting.setdefault(name, []).append(work)
            work.awaited += 1
        self._go_on(work)

    def _go_on(self, work: _Work) -> None:
        if not work.awaited:
            for at in range(0, len(work.indices), BATCH):
                batch = _Work(work.shape, work.indices[at : at + BATCH], work.solves)
                self._ready.append(partial(self._evaluate, batch))

    def _solve(self, job: SolveJob, name: str) -> Task:
        return self._solve_order(job, name), partial(self._solved, job, name)

    def _solved(self, job: SolveJob, name: str, receipt: Receipt) -> None:
        waiting = self._waiting.pop(name)
        if receipt.cause:
            failure = self._failed_solve(name, receipt)
            self.ledger.fail([index for work in waiting for index in work.indices], failure)
            return
        stresses, warnings = receipt.value
        solve = self.store.add_solve(job.solver.key(job.shape), job.loads, warnings, stresses)
        self.files.succeeded(name, receipt.files)
        self.ledger.solved += 1
        if warnings:
            self.ledger.warnings[job.shape] = warnings
        for work in waiting:
            work.solves[job.shape] = solve
            work.awaited -= 1
            self._go_on(work)

    def _evaluate(self, work: _Work) -> Task:
        beams = [(self.ledger.plan.beams[index], self.ledger.lacking(index)) for index in work.indices]
        fields = {shape: self.store.field(solve) for shape, solve in work.solves.items()}
        functions = self.ledger.functions
        values = [self.ledger.plan.values[index] for index in work.indices if functions]
        job = EvaluateJob(self.study.file.model, fields, beams, functions, values)
        return self._evaluation_order(job), partial(self._evaluated, work, job)

    def _evaluated(self, work: _Work, job: EvaluateJob, receipt: Receipt) -> None:
        ledger = self.ledger
        if receipt.cause:
            ledger.fail(work.indices, Failure(receipt.cause))
            return
        rows = []
        for index, (beam, _), answer in zip(work.indices, job.beams, receipt.value, strict=True):
            key = beam_key(beam)
            for name, outcome in answer.outcomes.items():
                ledger.outcomes[name][index] = outcome
                rows.append((criterion_key(name), ledger.case_key(name, index, key), outcome))
            if answer.failure:
                ledger.fail([index], Failure(answer.failure))
            elif answer.needs:
                self._obtain(_Work(work.shape, [index], dict(work.solves)), answer.needs, [index])
            else:
                ledger.pending.discard(index)
        self.store.add_outcomes(ledger.solver.key(work.shape), rows)
