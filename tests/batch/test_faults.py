"""Whatever happens in the night, the morning has results or exact reasons."""

import re
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from orchestrator.batch.worker import Job, WorkerPool
from tests.support import HOLEBEAM, holebeam, processes_in, results, start, wait_for, write_study

COARSE = {"mesh_refinement": 0.5, "hole_diameter": [100, 120, 140, 160, 180, 200, 220]}


def test_each_fault_costs_only_its_solve_and_a_later_run_mends_it(tmp_path, ccx):
    study = write_study(tmp_path, **COARSE)
    holebeam("run", study, "--out", tmp_path / "healthy", "--jobs", 1)
    decks = [deck for deck, _ in ccx.log("start")]
    faults = {
        0: ("sleep 600", "ccx timed out"),
        1: ("kill -SEGV $$", "SIGSEGV"),
        3: ('CCX "$@"; truncate -s -2000 job.frd; exit 0', "incomplete"),
        4: ("kill -KILL $PPID", "the worker running ccx crashed"),
    }
    for index, (shell, _) in faults.items():
        ccx.inject(shell, decks[index])
    ccx.inject(f"rm {ccx.folder}/fault-{decks[5]}; exit 3", decks[5])
    ccx.forget()

    done = holebeam("run", study, "--timeout", 4, "--jobs", 2)
    table = results(tmp_path)
    assert done.returncode == 1
    assert list(table["status"]) == ["failed", "failed", "ok", "failed", "failed", "ok", "ok"]
    assert len(ccx.log("start")) == 2 * 5 + 2
    for index, (_, cause) in faults.items():
        message = table["message"][index]
        assert cause in message
        assert {path.name for path in Path(message.split("deck and log in ")[1]).iterdir()} == {
            "job.inp",
            "job.log",
        }
    assert table["V_pfm_kN"][list(faults)].isna().all()
    assert not processes_in(tmp_path)
    status = holebeam("status", tmp_path / "out").stdout
    assert "3 ok, 4 failed" in status
    assert re.search(r"1 failed, such as case 2: .*SIGSEGV", status)

    ccx.heal()
    ccx.forget()
    assert holebeam("run", study).returncode == 0
    assert len(ccx.log("start")) == 4
    assert (tmp_path / "out/results.csv").read_text() == (tmp_path / "healthy/results.csv").read_text()
    assert not list((tmp_path / "out/failed").iterdir())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_solver_behind(tmp_path, ccx, number):
    study = write_study(tmp_path, **COARSE)
    ccx.inject(f'[ "$(grep -c end {ccx.folder}/log)" -ge 3 ] && sleep 600')
    run = start("run", study, "--jobs", 1)
    wait_for(lambda: len(ccx.log("start")) == 4)
    wait_for(lambda: re.search(r"[23] ok", holebeam("status", tmp_path).stdout))
    assert "running" in holebeam("status", study).stdout
    second = holebeam("run", study)
    assert (second.returncode, "Another run" in second.stderr) == (2, True)

    run.send_signal(number)
    _, errors = run.communicate(timeout=60)
    wait_for(lambda: not processes_in(tmp_path), 20)
    assert "running" not in holebeam("status", study).stdout
    if number != signal.SIGKILL:
        assert (run.returncode, "Traceback" in errors) == (128 + number, False)
        table = results(tmp_path)
        assert list(table["status"][[0, 1, 3, 6]]) == ["ok", "ok", "pending", "pending"]
        assert table["V_pfm_kN"].notna().equals(table["status"] == "ok")


def test_a_disk_that_fills_gives_a_message_and_a_store_that_resumes(tmp_path):
    # A limit on the size of files fails writes as a full disk does, and needs no privileges.
    study = write_study(tmp_path, **COARSE)
    done = subprocess.run(
        [*HOLEBEAM, "run", study, "--solver", "builtin", "--jobs", "1"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (250_000, 250_000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "is full" in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert set(results(tmp_path)["status"]) == {"ok", "pending"}
    resumed = holebeam("run", study, "--solver", "builtin")
    assert re.search(r"7 ok\. [1-6] new solves", resumed.stdout)


def abort_in_gmsh(folder, stage):
    import os

    stage("gmsh")
    os.abort()


def hang_in_gmsh(folder, stage):
    stage("gmsh")
    re.match(r"(a+)+$", "a" * 100 + "!")  # holds the interpreter's lock, as compiled code may


def answer(folder, stage):
    return 42


@pytest.mark.parametrize(
    ("job", "cause"), [(abort_in_gmsh, "gmsh crashed.*SIGABRT"), (hang_in_gmsh, "gmsh timed out")]
)
def test_a_crew_outlives_a_crash_or_hang_in_compiled_code(job, cause):
    pool = WorkerPool()
    try:
        assert re.search(cause, pool.perform(Job(job, timeout=1, retries=0, preload=(__name__,))).cause)
        assert pool.perform(Job(answer, timeout=60, retries=0, preload=(__name__,))).value == 42
    finally:
        pool.close()
