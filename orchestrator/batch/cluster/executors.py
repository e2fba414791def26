"""The executor that uses Dask: an existing scheduler, or one of its own with jobs on Slurm or PBS."""

import contextlib
import importlib.util
import logging
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from functools import partial
from pathlib import Path
from typing import Any

from orchestrator.base.digests import code_identity
from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.processes import Program, install_advice
from orchestrator.batch.cluster import remote
from orchestrator.batch.cluster.job_queue import JobQueue, Pbs, Slurm
from orchestrator.batch.store import Store
from orchestrator.batch.worker import Job, JobResult
from orchestrator.models.keys import Cluster


class DaskExecutor:
    """Works on a scheduler that is running: `scheduler` is its address, or a Dask cluster."""

    shares_files = False

    def __init__(self, scheduler: Any) -> None:
        _require_modules("distributed")
        from distributed import Client

        self._run = uuid.uuid4().hex
        self._slots, self._counted = 1, 0.0
        with contextlib.ExitStack() as stack:
            # The client logs a lost scheduler as tracebacks; it is reported once, in `_connected`.
            log = logging.getLogger("distributed.client")
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            try:
                self._client = stack.enter_context(Client(scheduler, timeout=10, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
            self._open = stack.pop_all()

    def slots(self) -> int:
        if time.monotonic() - self._counted > 5:
            with self._connected():
                self._slots = max(1, sum(self._client.nthreads().values()))
            self._counted = time.monotonic()
        return self._slots

    def version_of(self, program: Program, store: Store, say: Callable[[str], None]) -> str | None:
        if not (found := self._describe_workers(program)):
            say("Waiting for the first Dask worker.")
        while not found:
            self.slots()  # raises if no worker will come
            time.sleep(0.5)
            found = self._describe_workers(program)
        for address, answer in found.items():
            if isinstance(answer, BaseException) or answer[0] != code_identity():
                detail = f" ({answer})" if isinstance(answer, BaseException) else ""
                raise InputError(
                    f"The Dask worker {address} does not run this holebeam{detail}. Install it there."
                )
        versions = {version for _, version in found.values()}
        if len(versions) > 1:
            listed = ", ".join(sorted(version or "none" for version in versions))
            raise InputError(
                f"The Dask workers differ in their {program.name}: {listed}. Install the same on all."
            )
        return versions.pop()

    def _describe_workers(self, program: Program) -> dict[str, Any]:
        """Return the answer or the error of each worker, but not of one that was lost meanwhile."""
        from distributed.comm import CommClosedError

        with self._connected():
            answers = self._client.run(remote.describe, program, on_error="return")
            alive = self._client.nthreads()
        return {
            address: answer
            for address, answer in answers.items()
            if address in alive and not isinstance(answer, CommClosedError)
        }

    def submit(self, job: Job) -> "Future[JobResult]":
        outcome: Future[JobResult] = Future()

        def finish(task: Any) -> None:
            try:
                outcome.set_result(task.result())
            except BaseException as error:
                outcome.set_exception(error)
            task.release()

        with self._connected():
            task = self._client.submit(remote.perform, self._run, code_identity(), job, pure=False)
        task.add_done_callback(finish)
        return outcome

    def result(self, done: "Future[JobResult]") -> JobResult:
        from distributed import KilledWorker

        with self._connected():
            try:
                return done.result()
            except KilledWorker:
                return JobResult(None, "every Dask worker that took this job died", {})
            except (ImportError, AttributeError) as error:
                return JobResult(None, f"a Dask worker does not run this holebeam ({error})", {})

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except (CancelledError, OSError, RuntimeError) as error:
            raise HolebeamError(
                f"The Dask scheduler was lost ({type(error).__name__}). "
                "Finished work is stored; run again to go on."
            ) from None

    def close(self) -> None:
        with self._open:
            self._dismiss_workers()

    def _dismiss_workers(self) -> None:
        with contextlib.suppress(Exception):
            if self._client.status == "running":
                self._client.run(remote.dismiss, self._run, on_error="ignore")


class QueueExecutor(DaskExecutor):
    """Starts a scheduler, and keeps jobs in a queue that bring its workers."""

    def __init__(self, options: Cluster, logs: Path, say: Callable[[str], None]) -> None:
        _require_modules("distributed", "dask_jobqueue", "cryptography")
        from orchestrator.batch.cluster.dask_nodes import private_scheduler
        from orchestrator.batch.cluster.job_script import job_script, network_interface

        commands = Slurm() if options.kind == "slurm" else Pbs()
        for name in commands.programs:
            if not shutil.which(name):
                raise InputError(
                    f"[cluster] needs '{name}', which is not on this machine. Run on a login node."
                )
        logs = logs.resolve()
        logs.mkdir(exist_ok=True)
        keys = logs / ".keys"
        with contextlib.ExitStack() as stack:
            cluster = stack.enter_context(private_scheduler(network_interface(options), keys))
            super().__init__(cluster)
            stack.callback(super().close)
            script = partial(job_script, options, cluster.scheduler_address, keys=keys)
            self._queue = JobQueue(commands, script, options.jobs, logs, say)
            stack.callback(self._queue.close)
            self._worker_names = cluster.scheduler.aliases  # the scheduler keeps this up to date
            self._started = stack.pop_all()

    def slots(self) -> int:
        self._queue.maintain(set(self._worker_names))
        return super().slots()

    def result(self, done: "Future[JobResult]") -> JobResult:
        self._queue.result_arrived()
        return super().result(done)

    def _dismiss_workers(self) -> None:
        """They end with their jobs."""

    def close(self) -> None:
        self._started.close()


def _require_modules(*names: str) -> None:
    for name in names:
        if not importlib.util.find_spec(name):
            raise InputError(f"Clusters need the package {name}. {install_advice('cluster')}")
