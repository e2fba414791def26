"""A queue ends a job by SIGTERM, and keeps its node until the worker has gone."""

import subprocess
import sys
import time

import psutil
import pytest

from orchestrator.batch.cluster.executors import DaskExecutor
from orchestrator.batch.worker import Job
from orchestrator.ccx.deck.cards import Deck
from orchestrator.models.template.command_job import CommandJob, Recipe
from orchestrator.study.file.schema import Cluster
from tests.support import processes_in

pytest.importorskip("dask_jobqueue")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Queues run on Linux")


def test_a_solving_worker_ends_on_sigterm_and_leaves_nothing(tmp_path, monkeypatch):
    from orchestrator.batch.cluster.dask_nodes import private_scheduler
    from orchestrator.batch.cluster.job_script import job_script

    monkeypatch.setenv("TMPDIR", str(tmp_path))
    loopback = next(name for name in psutil.net_if_addrs() if name.startswith("lo"))
    recipe = Recipe("job.inp", [["sh", "-c", "touch begun; sleep 600"]], (), frozenset())
    job = Job(CommandJob(recipe, Deck(""), [], None, 1000), timeout=600, retries=1)
    with private_scheduler(loopback, tmp_path / "keys") as cluster:
        options = Cluster(kind="slurm", cores=1, interface=loopback)
        script = job_script(options, cluster.scheduler_address, "first", tmp_path / "keys")
        worker = subprocess.Popen(["sh", "-c", f"exec {script.strip().splitlines()[-1]}"], cwd=tmp_path)
        executor = DaskExecutor(cluster)
        try:
            result = executor.submit(job)
            while not list(tmp_path.glob("holebeam-*/begun")):
                assert worker.poll() is None
                time.sleep(0.1)
            worker.terminate()
            worker.wait(25)  # Slurm's KillWait is 30 s.
            assert not result.done()  # The case waits for another worker, and has not failed.
        finally:
            worker.kill()
            executor.close()
    assert processes_in(tmp_path) == []
    assert list(tmp_path.glob("holebeam-*")) == []
