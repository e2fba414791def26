"""Processes on Windows; `make test-windows` runs these. test_faults.py asks the same of Linux."""

import ctypes
import sqlite3
import sys
from contextlib import closing

import pytest
from filelock import FileLock, Timeout

from orchestrator.batch.worker import Job, WorkerPool
from tests.support import holebeam, results, run_study, start, wait_for, write_study

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows, or 'make test-windows'")

# The system takes a lock from a process that ends, so the lock tells whether the solver is alive.
HANGING_SOLVER = """
import pathlib, sys, time, filelock
if sys.argv[1] == "-v":
    sys.exit(print("Version 2.20"))
folder = pathlib.Path(__file__).parent
with filelock.FileLock(folder / "alive"):
    (folder / "started").touch()
    time.sleep(600)
"""


@pytest.fixture
def hanging(tmp_path):
    """A batch file that starts a program that hangs: the worker's grandchild."""
    (tmp_path / "hang.py").write_text(HANGING_SOLVER)
    (tmp_path / "ccx.bat").write_text(f'@"{sys.executable}" "{tmp_path / "hang.py"}" %*\n')
    return str(tmp_path / "ccx.bat")


def solver_is_alive(folder):
    try:
        with FileLock(folder / "alive", timeout=0):
            return False
    except Timeout:
        return True


def stored_solves(out):
    with closing(sqlite3.connect(out / "store.sqlite")) as store:
        return store.execute("SELECT count(*) FROM solves").fetchone()[0]


def test_a_hanging_solve_is_stopped_with_all_that_it_started(tmp_path, hanging):
    study = write_study(tmp_path, mesh_refinement=0.5)
    study.write_text("run.retries = 0\n" + study.read_text())
    assert holebeam("run", study, "--timeout", 20, "--jobs", 1, HOLEBEAM_CCX=hanging).returncode == 1
    assert "ccx timed out" in results(tmp_path)["message"][0]
    assert (tmp_path / "started").exists()
    wait_for(lambda: not solver_is_alive(tmp_path), 20)


def test_a_killed_run_leaves_no_solver_behind(tmp_path, hanging):
    run = start("run", write_study(tmp_path, mesh_refinement=0.5), "--jobs", 1, HOLEBEAM_CCX=hanging)
    wait_for((tmp_path / "started").exists, 600)
    assert solver_is_alive(tmp_path)
    run.kill()
    run.communicate()
    wait_for(lambda: not solver_is_alive(tmp_path), 20)


def test_a_killed_run_resumes_and_gives_the_results_of_linux(tmp_path):
    study, out = write_study(tmp_path, hole_diameter={"min": 100, "max": 300, "steps": 21}), tmp_path / "out"
    run = start("run", study, "--solver", "builtin", "--jobs", 1)
    wait_for(lambda: (out / "status.json").exists() and stored_solves(out) >= 3, 600)
    run.kill()
    run.communicate()
    stored = stored_solves(out)
    assert stored < 21

    resumed = run_study(study, solver="builtin", jobs=1)
    assert (resumed.snapshot.counts["ok"], resumed.snapshot.solved) == (21, 21 - stored)
    # The same study on Debian 12, for holes of 100, 180 and 300 mm.
    assert list(resumed.results["V_pfm_kN"][[0, 8, 20]]) == pytest.approx([90.18, 69.23, 48.44], rel=0.005)


def crash(folder, stage):
    stage("gmsh")
    kernel = ctypes.windll.kernel32
    kernel.TerminateProcess(ctypes.c_void_p(-1), 0xC0000005)  # as after an access violation


def answer(folder, stage):
    return 42


def test_a_pool_outlives_a_crash():
    with closing(WorkerPool()) as pool:
        crashed = pool.perform(Job(crash, timeout=60, retries=0, preload=(__name__,)))
        assert "gmsh crashed with the Windows error 0xC0000005" in crashed.cause
        assert pool.perform(Job(answer, timeout=60, retries=0, preload=(__name__,))).value == 42
