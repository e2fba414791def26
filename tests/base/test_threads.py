import os
import subprocess
import sys

import holebeam
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import surrogates
from orchestrator.base.processes import ONE_THREAD
from orchestrator.pipeline import runner
from orchestrator.pipeline.strategies import grid


def threads():
    return {library["num_threads"] for library in threadpool_info()}


def test_the_command_loads_numpy_with_one_thread():
    script = (
        "import atexit, threadpoolctl; from orchestrator.cli import main; "
        "atexit.register(lambda: print({each['num_threads'] for each in threadpoolctl.threadpool_info()})); "
        "main()"
    )
    environment = os.environ | dict.fromkeys(ONE_THREAD, "2")
    command = [sys.executable, "-c", script, "run", "missing.toml"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.stdout.strip() == "{1}"


def test_a_fit_from_python_has_one_thread_and_gives_the_others_back(monkeypatch):
    monkeypatch.setattr(surrogates, "fit", lambda *_, **__: threads())
    table = pd.DataFrame({"x": [1.0, 2.0], "y": [1.0, 2.0]})
    with threadpool_limits(2):
        before = threads()
        assert holebeam.fit(table, {"name": "line", "target": "y", "method": "power_law"}) == {1}
        assert threads() == before


def test_a_run_from_python_gives_the_threads_back_after_an_error(monkeypatch):
    def stop(study):
        raise RuntimeError(threads())

    monkeypatch.setattr(grid, "design_points", stop)
    monkeypatch.setattr(runner.LocalExecutor, "warm_up", lambda *_: None)
    beam = {"material": "glulam-danielsson", "depth": 600, "width": 115, "hole_diameter": 180}
    with threadpool_limits(2):
        before = threadpool_info()  # The run itself loads further libraries.
        with pytest.raises(RuntimeError, match=r"^\{1\}$"):
            holebeam.run({"model": "glulam", "criteria": ["pfm"], "parameters": beam | {"moment_ratio": 2}})
        assert [library for library in before if library not in threadpool_info()] == []
