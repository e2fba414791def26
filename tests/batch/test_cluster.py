"""Dask with real processes on 127.0.0.1."""

import json
import os
import socket
import subprocess
import sys
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client

from tests.ccx.bars import BAR, MATERIAL, PEAK, write_template_study
from tests.support import holebeam, processes_in, results, start, wait_for, write_study

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
COARSE = {"mesh_refinement": 0.5, "hole_diameter": {"min": 100, "max": 300, "steps": 16}, "width": [90, 115]}


@pytest.fixture
def dask(tmp_path_factory, ccx):
    """A scheduler and two workers, whose files lie apart from the study's."""
    home = tmp_path_factory.mktemp("cluster")
    quiet = {"cwd": home, "env": os.environ | {"TMPDIR": str(home)}, "stderr": subprocess.DEVNULL}
    file = home / "scheduler.json"
    processes = [
        subprocess.Popen([*DASK, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", file], **quiet)
    ]
    try:
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        worker = [*DASK, "worker", address, *LOOPBACK, "--nthreads", "1"]
        processes += [subprocess.Popen(command, **quiet) for command in ([*worker, "--no-nanny"], worker)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, home=home, scheduler=processes[0], worker=processes[1])
    finally:
        for process in processes:
            if process.poll() is None:
                for each in [*psutil.Process(process.pid).children(), process]:
                    each.kill()
            process.wait()


def solving(dask):
    return processes_in(dask.home / "holebeam-")


def test_a_killed_worker_changes_no_result(tmp_path, ccx, dask):
    study = write_study(tmp_path, **COARSE)
    holebeam("run", study, "--out", tmp_path / "local")
    ccx.forget()
    # The coordinator needs no ccx of its own.
    run = start("run", study, "--scheduler", dask.address, HOLEBEAM_CCX="", PATH="")
    worker = psutil.Process(dask.worker.pid)
    wait_for(lambda: len(ccx.log("end")) >= 4 and len(worker.children(recursive=True)) > 1)
    dask.worker.kill()
    assert run.wait(timeout=200) == 0, run.communicate()
    assert (tmp_path / "out/results.csv").read_text() == (tmp_path / "local/results.csv").read_text()
    assert len(list(tmp_path.glob("out/solves/*/job.inp"))) == 16
    # Only a solve that died with its worker, before it was delivered, can have run twice.
    assert Counter(deck for (deck,) in ccx.log("end")).total() <= 16 + 1
    assert not solving(dask)


def test_failures_stops_and_a_lost_scheduler(tmp_path, ccx, dask):
    study = write_study(tmp_path, mesh_refinement=0.5)
    ccx.inject("echo last words; kill -SEGV $$")
    assert holebeam("run", study, "--scheduler", dask.address).returncode == 1
    evidence = Path(results(tmp_path)["message"][0].split("deck and log in ")[1])
    assert evidence.is_relative_to(tmp_path)
    assert "last words" in (evidence / "job.log").read_text()

    ccx.inject("sleep 600")
    run = start("run", study, "--scheduler", dask.address)
    wait_for(lambda: solving(dask))
    run.terminate()
    assert run.wait(timeout=60) == 143
    wait_for(lambda: not solving(dask), 20)

    run = start("run", study, "--scheduler", dask.address, DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT="1s")
    wait_for(lambda: solving(dask))
    dask.scheduler.kill()
    _, errors = run.communicate(timeout=120)
    assert (run.returncode, "scheduler was lost" in errors, "Traceback" in errors) == (1, True, False), errors
    assert results(tmp_path)["status"][0] == "pending"


def test_an_address_where_no_scheduler_answers_is_bad_input(tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = holebeam("run", write_study(tmp_path), "--scheduler", address)
    assert (done.returncode, f"No Dask scheduler answers at {address}" in done.stderr) == (2, True)


def test_a_template_travels_with_its_includes_and_functions(tmp_path, dask):
    (tmp_path / "material.inp").write_text(MATERIAL)
    (tmp_path / "own.py").write_text("import os\ndef far(case):\n    return 'cluster' in os.getcwd()")
    deck = BAR.replace(MATERIAL, "*INCLUDE, INPUT=material.inp\n")
    study = write_template_study(tmp_path, deck, PEAK | {"far": {"function": "own.py:far"}}, force=[2, 4, 6])
    done = holebeam("run", study, "--scheduler", dask.address, HOLEBEAM_CCX="", PATH="")
    assert done.returncode == 0, done.stdout
    assert list(results(tmp_path)["peak"]) == pytest.approx([1, 2, 3], rel=1e-4)  # force over area
    assert results(tmp_path)["far"].all()
