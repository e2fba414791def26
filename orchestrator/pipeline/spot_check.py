"""Has a few cases solved again on a finer mesh while the report is drawn."""

from concurrent.futures import Future, wait
from dataclasses import dataclass

from orchestrator.base.errors import HolebeamError
from orchestrator.batch.executor import Executor
from orchestrator.batch.store import Store
from orchestrator.batch.worker import Job, JobResult
from orchestrator.models.beam.refine import Refined, RefineJob
from orchestrator.models.keys import RunOptions
from orchestrator.models.solved_beam import SolvedBeam

MOST_NODES = 60_000

_NOTE = "spot check"
_LONGEST_SOLVE = 120.0  # seconds
_LONGEST_QUEUE = 60.0  # seconds; the workers of a cluster may have gone


@dataclass
class SpotCheck:
    """Checks run in the workers from `start` to `finish`. They are kept apart from the study's solves."""

    store: Store
    executor: Executor
    options: RunOptions
    may_solve: bool
    preload: tuple[str, ...]

    def __post_init__(self) -> None:
        self._timeout = min(self.options.timeout, _LONGEST_SOLVE)
        self._stored = self.store.note(_NOTE) or {}
        self._found: dict[int, Refined] = {}
        self._keys: dict[int, str] = {}
        self._running: dict[int, Future[JobResult]] = {}

    def start(self, case: int, solved: SolvedBeam) -> None:
        job = RefineJob.of(solved)
        if job.nodes > MOST_NODES:
            self.skip(case, f"the finer mesh would have about {round(job.nodes, -3):,} nodes")
            return
        self._keys[case] = job.key
        if job.key in self._stored:
            self._found[case] = Refined(*self._stored[job.key])
        elif not self.may_solve:
            self.skip(case, "none is stored for these inputs; 'holebeam run' makes one")
        else:
            try:
                self._running[case] = self.executor.submit(
                    Job(job, self._timeout, retries=0, preload=self.preload)
                )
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
                result = self.executor.result(future)
            except HolebeamError as error:
                self.skip(case, str(error))
                continue
            if result.cause:
                self.skip(case, result.cause)
            else:
                self._found[case] = result.value
        if self._running:
            done = {self._keys[case]: each for case, each in self._found.items() if not each.missing}
            self.store.set_note(_NOTE, done)
        return self._found

    @property
    def incomplete(self) -> bool:
        """Whether a check is missing that another run may make."""
        return any(self._found[case].missing for case in self._keys)

    def skip(self, case: int, reason: str) -> None:
        self._found[case] = Refined({}, 0, missing=reason)
