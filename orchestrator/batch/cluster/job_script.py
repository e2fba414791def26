"""The script of one job on Slurm or PBS. It starts one Dask worker with a thread for each core."""

import re
import shlex
import sys
from pathlib import Path
from typing import Any

import dask
from dask_jobqueue.pbs import PBSJob
from dask_jobqueue.slurm import SLURMJob

from orchestrator.base.errors import InputError
from orchestrator.batch.cluster.dask_nodes import CERTIFICATE, KEY, WorkerWithoutHttp
from orchestrator.models.keys import Cluster

# Slurm refuses a job that has two of these.
_MEMORY_DIRECTIVE = re.compile(r"(^|\s)--mem(-per-cpu|-per-gpu)?[=\s]")


def job_script(options: Cluster, scheduler: str, worker: str, keys: Path) -> str:
    """Return the script for the worker of this name. It names the key files, but does not hold the key."""
    skipped = list(_configured(options, "job-directives-skip") or [])
    if any(_MEMORY_DIRECTIVE.search(directive) for directive in options.directives):
        skipped.append("--mem=")
    arguments = [
        *("--worker-class", f"{WorkerWithoutHttp.__module__}.{WorkerWithoutHttp.__name__}"),
        "--no-dashboard",
        *("--tls-ca-file", str(keys / CERTIFICATE)),
        *("--tls-cert", str(keys / CERTIFICATE)),
        *("--tls-key", str(keys / KEY)),
        # The solvers are processes of their own, which only the queue can limit.
        *("--memory-limit", "0"),
    ]
    kind = {"slurm": SLURMJob, "pbs": PBSJob}[options.kind]
    try:
        job = kind(
            scheduler=scheduler,
            name=worker,
            protocol="tls",
            cores=options.cores,
            processes=1,
            nanny=False,
            memory=options.memory or f"{2 * options.cores} GiB",
            walltime=options.walltime,
            queue=options.queue,
            account=options.account,
            interface=options.interface,
            python=options.python or _configured(options, "python") or shlex.quote(sys.executable),
            job_name="holebeam",
            job_script_prologue=options.prologue,
            job_extra_directives=options.directives,
            job_directives_skip=skipped,
            worker_extra_args=[*(_configured(options, "worker-extra-args") or []), shlex.join(arguments)],
        )
    except ValueError as error:
        raise InputError(f"[cluster]: {error}") from None
    return job.job_script()


def network_interface(options: Cluster) -> str | None:
    return options.interface or _configured(options, "interface")


def _configured(options: Cluster, key: str) -> Any:
    """Return a setting from dask-jobqueue's own files, which many sites provide."""
    return dask.config.get(f"jobqueue.{options.kind}.{key}", None)
