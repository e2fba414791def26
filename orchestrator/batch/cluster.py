"""The executor that uses Dask: an existing scheduler, or jobs on Slurm or PBS through dask-jobqueue."""

import contextlib
import logging
import shutil
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from pathlib import Path
from typing import Any

from orchestrator.base.digests import code_identity
from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.processes import Program
from orchestrator.batch import remote
from orchestrator.batch.store import Store
from orchestrator.batch.worker import Job, JobResult
from orchestrator.study.schema import Cluster

_INSTALL = "Clusters need Dask. Install holebeam with its extra 'cluster', as in: pip install '.[cluster]'"


def job_queue(options: Cluster, logs: Path, **more: Any) -> Any:
    """Return a dask-jobqueue cluster that has submitted nothing yet. Each core is one worker."""
    try:
        from dask_jobqueue import PBSCluster, SLURMCluster
    except ImportError:
        raise InputError(_INSTALL) from None
    kind = {"slurm": SLURMCluster, "pbs": PBSCluster}[options.kind]
    try:
        return kind(
            cores=options.cores,
            processes=options.cores,
            memory=options.memory or f"{2 * options.cores} GiB",
            walltime=options.walltime,
            queue=options.queue,
            account=options.account,
            interface=options.interface,
            python=options.python,
            job_name="holebeam",
            job_script_prologue=options.prologue,
            job_extra_directives=options.directives,
            log_directory=str(logs),
            scheduler_options={"dashboard_address": None} | more,
        )
    except (ValueError, RuntimeError) as error:
        raise InputError(f"[cluster]: {error}") from None


class DaskExecutor:
    shares_files = False

    def __init__(self, address: str | None, options: Cluster | None, logs: Path) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(_INSTALL) from None
        self._run = uuid.uuid4().hex
        self._slots, self._counted = 1, 0.0
        with contextlib.ExitStack() as stack:
            # The client logs a lost scheduler as tracebacks; it is reported once, in `_connected`.
            log = logging.getLogger("distributed.client")
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            target = address
            if options and not address:
                _require_submit_command(options)
                queue = target = stack.enter_context(job_queue(options, logs))
                # Unlike a fixed number, this replaces the jobs that reach their wall time.
                queue.adapt(minimum_jobs=options.jobs, maximum_jobs=options.jobs)
            try:
                self._client = stack.enter_context(Client(target, timeout=10, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
            self._open = stack.pop_all()

    def slots(self) -> int:
        if time.monotonic() - self._counted > 5:
            with self._connected():
                self._slots = max(1, sum(self._client.nthreads().values()))
            self._counted = time.monotonic()
        return self._slots

    def version_of(self, program: Program, store: Store, say: Callable[[str], None]) -> str | None:
        with self._connected():
            if not self._client.nthreads():
                say("Waiting for the first Dask worker.")
            while not (found := self._client.run(remote.describe, program, on_error="return")):
                time.sleep(0.5)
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
    def _connected(self) -> Any:
        try:
            yield
        except (CancelledError, OSError, RuntimeError) as error:
            raise HolebeamError(
                f"The Dask scheduler was lost ({type(error).__name__}). "
                "Finished work is stored; run again to go on."
            ) from None

    def close(self) -> None:
        with self._open, contextlib.suppress(Exception):
            if self._client.status == "running":
                self._client.run(remote.dismiss, self._run, on_error="ignore")


def _require_submit_command(options: Cluster) -> None:
    command = {"slurm": "sbatch", "pbs": "qsub"}[options.kind]
    if not shutil.which(command):
        raise InputError(f"[cluster] needs '{command}', which is not on this machine. Run on a login node.")
