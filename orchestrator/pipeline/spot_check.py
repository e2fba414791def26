"""Solves cases again on a mesh of half the element size, to show how far their capacities have converged."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from pathlib import Path

from orchestrator.base.digests import digest
from orchestrator.base.errors import HolebeamError
from orchestrator.batch.identity import beam_key, code_identity
from orchestrator.batch.local import Executor
from orchestrator.batch.store import Store
from orchestrator.batch.worker import Order, Receipt
from orchestrator.beams.beam import Beam
from orchestrator.beams.shape import ratio
from orchestrator.criteria.base import NeedsSolves, Stressed
from orchestrator.criteria.table import CRITERIA
from orchestrator.fem.sizing import estimated_nodes
from orchestrator.fem.solve import Solver, solve_shape
from orchestrator.report.cases import Refined
from orchestrator.study.schema import RunOptions

MOST_NODES = 60_000

_NOTE = "spot check"
_SOLVER = Solver("builtin")
_LONGEST_SOLVE = 120.0  # seconds
_LONGEST_QUEUE = 60.0  # seconds; the workers of a cluster may have gone


@dataclass(frozen=True)
class RefineJob:
    model: str
    beam: Beam
    criteria: tuple[str, ...]

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> Refined:
        field, _ = solve_shape(self.beam.shape, [self.beam.loading.load], _SOLVER, folder, stage)
        stage("the criteria")
        state, factors, left_out = Stressed(self.beam, field), {}, []
        for name in self.criteria:
            if name not in CRITERIA[self.model]:
                left_out.append(f"{name} is not checked, because it is the study's own function")
                continue
            try:
                factors[name] = CRITERIA[self.model][name](state).factor
            except NeedsSolves:
                left_out.append(f"{name} is not checked, because it needs further solves")
        return Refined(factors, len(field.nodes), left_out)

    @property
    def key(self) -> str:
        shape = _SOLVER.key(self.beam.shape)
        return digest(code_identity(), self.model, shape, beam_key(self.beam), self.criteria)


@dataclass
class SpotCheck:
    """Checks run in the workers from `start` to `finish`. They are kept apart from the study's solves."""

    store: Store
    executor: Executor
    options: RunOptions
    may_solve: bool

    def __post_init__(self) -> None:
        self._timeout = min(self.options.timeout, _LONGEST_SOLVE)
        self._stored = self.store.note(_NOTE) or {}
        self._found: dict[int, Refined] = {}
        self._keys: dict[int, str] = {}
        self._running: dict[int, Future[Receipt]] = {}

    def start(self, case: int, model: str, beam: Beam, criteria: tuple[str, ...]) -> None:
        shape = replace(beam.shape, refinement=ratio(2 * beam.shape.refinement))
        job = RefineJob(model, replace(beam, shape=shape), criteria)
        self._keys[case] = job.key
        if job.key in self._stored:
            self._found[case] = Refined(*self._stored[job.key])
        elif (nodes := estimated_nodes(shape)) > MOST_NODES:
            self.skip(case, f"the finer mesh would have about {round(nodes, -3):,} nodes")
        elif not self.may_solve:
            self.skip(case, "none is stored for these inputs; 'holebeam run' makes one")
        else:
            try:
                self._running[case] = self.executor.submit(Order(job, self._timeout, retries=0))
            except HolebeamError as error:
                self.skip(case, str(error))

    def finish(self) -> dict[int, Refined]:
        """Wait for the checks, and return them by case number. One that failed is tried again next time."""
        wait(self._running.values(), timeout=len(self._running) * self._timeout + _LONGEST_QUEUE)
        for case, future in self._running.items():
            if not future.done():
                self.skip(case, "no worker was free for it")
                continue
            try:
                receipt = self.executor.receipt(future)
            except HolebeamError as error:
                self.skip(case, str(error))
                continue
            if receipt.cause:
                self.skip(case, receipt.cause)
            else:
                self._found[case] = receipt.value
        if self._running:
            done = {self._keys[case]: each for case, each in self._found.items() if not each.missing}
            self.store.set_note(_NOTE, done)
        return self._found

    def skip(self, case: int, reason: str) -> None:
        self._found[case] = Refined({}, 0, missing=reason)
