"""The first workers of a command are forks of it. They must be as separate from it as new processes are."""

import os
import sys
from contextlib import closing
from functools import partial

import psutil
import pytest

from orchestrator.batch.executors import LocalExecutor
from orchestrator.batch.workspace import Workspace
from orchestrator.models.keys import RunOptions
from tests.support import processes_in, start, wait_for, write_study

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks its workers")


def test_forks_hold_nothing_of_the_run_and_die_with_it(tmp_path, ccx):
    ccx.inject("sleep 600")
    run = start("run", write_study(tmp_path, mesh_refinement=0.5, hole_diameter=[100, 200]), "--jobs", 2)
    try:
        wait_for(lambda: len(ccx.log("start")) == 2)
        coordinator = psutil.Process(run.pid)
        workers = coordinator.children()
        assert [worker.cmdline() for worker in workers] == [coordinator.cmdline()] * 2
        assert all(os.getpgid(worker.pid) == worker.pid for worker in workers)
        first, second = (open_files(worker.pid) for worker in workers)
        assert first & second == {os.devnull}
        assert not any(name.endswith(("run.lock", "store.sqlite")) for name in first | second)
    finally:
        run.kill()
        run.communicate()  # This would never end if a worker had kept the command's output open.
    wait_for(lambda: not processes_in(tmp_path), 20)


def test_work_that_is_begun_runs_in_a_worker_or_else_here():
    with closing(LocalExecutor(2)) as executor:
        workspace = Workspace(None, RunOptions(), executor)
        assert workspace.begin(os.getpid)() == os.getpid()
        executor.fork_workers(())
        assert workspace.begin(os.getpid)() != os.getpid()
        assert workspace.begin(lambda: os.getpid())() == os.getpid()  # It cannot be sent.
        with pytest.raises(ValueError, match="invalid literal"):
            workspace.begin(partial(int, "x"))()


def open_files(pid):
    return {os.readlink(entry) for entry in os.scandir(f"/proc/{pid}/fd")}
