"""What several test modules need: studies on disk, the command line, and single solves."""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil

from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.ccx.deck.render import shipped_templates
from orchestrator.cli import main
from orchestrator.criteria.method import Criterion, NeedsSolves, Stressed
from orchestrator.fem.beam import read_beam
from orchestrator.fem.solve import solve_shape
from orchestrator.fem.solvers.solver import Solver
from orchestrator.models.beam.methods import analyses_of, methods_of
from orchestrator.pipeline import runner
from orchestrator.study.read import read_study

ROOT = Path(__file__).parent.parent
HOLEBEAM = [sys.executable, "-m", "orchestrator.cli"]
IMPORTED_ONCE = [
    *(
        "pytest",
        "gmsh",
        "openpyxl",
        "scipy.stats",
        "scipy.sparse.linalg",
        "matplotlib.figure",
        "sklearn.gaussian_process",
    ),
    *(
        "holebeam",
        "surrogates.fitting",
        "orchestrator.charts.chart",
        "orchestrator.report.page",
        "tests.support",
    ),
]
GLULAM = {"material": "glulam-danielsson", "depth": 600, "width": 115, "hole_diameter": 180}


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value)


def write_study(
    folder, tail="", *, model="glulam", criteria=("pfm",), base=GLULAM, report=False, **parameters
):
    """Write a study of the 2011 reference beam. A parameter of None is left out."""
    entries = [f"{name} = {toml(value)}" for name, value in (base | parameters).items() if value is not None]
    lines = [f"model = {toml(model)}", f"criteria = {toml(list(criteria))}", f"run.report = {toml(report)}"]
    lines.append("run.jobs = 1")  # A worker takes longer to start than most of these studies to solve.
    path = Path(folder) / "study.toml"
    path.write_text("\n".join([*lines, "[parameters]", *entries, tail]), encoding="utf-8")
    return path


def run_study(path, **options):
    """Run in this process where the study allows it. Give in_process=False to test the workers."""
    return runner.run_study(read_study(path), **{"in_process": True} | options)


def holebeam(*arguments, cwd=None, **environment):
    """Run the command in a process of its own.

    Most of a short command is its imports, so that process is forked from one that has made them. With
    variables of the environment, which may act at the start, it is a new Python.
    """
    arguments = [*map(str, arguments)]
    if environment or sys.platform != "linux":
        options = {"cwd": cwd, "env": os.environ | environment, "timeout": 400}
        done = subprocess.run([*HOLEBEAM, *arguments], capture_output=True, text=True, check=False, **options)
    else:
        done = _forked(arguments, cwd or Path.cwd())
    assert "Traceback" not in done.stderr, done.stderr
    return done


def _forked(arguments, cwd):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(IMPORTED_ONCE)
    with TemporaryDirectory() as folder:
        streams = [Path(folder, "stdout"), Path(folder, "stderr")]
        process = context.Process(target=_command, args=(arguments, cwd, dict(os.environ), streams))
        process.start()
        process.join(400)
        process.kill()
        printed = [stream.read_text(encoding="utf-8") for stream in streams]
    return subprocess.CompletedProcess(arguments, process.exitcode, *printed)


def _command(arguments, cwd, environment, streams):
    for number, stream in enumerate(streams, start=1):
        os.dup2(os.open(stream, os.O_WRONLY | os.O_CREAT), number)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["holebeam", *arguments]
    main()


def start(*arguments, **environment):
    return subprocess.Popen(
        [*HOLEBEAM, *map(str, arguments)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def results(folder):
    return pd.read_csv(Path(folder) / "out" / "results.csv", dtype={"message": str}).fillna({"message": ""})


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.02)


def processes_in(folder):
    """Return the live processes that work in `folder`."""
    found = psutil.process_iter(["cwd", "status"])
    return [each for each in found if (each.info["cwd"] or "").startswith(str(folder))]


def make_beam(model="glulam", **values):
    preset = next(iter(BEAM_TYPES[model].presets.values()))
    return read_beam(BEAM_TYPES[model], {**preset, **values})


def solver_named(name, model):
    if name == "builtin":
        return Solver("builtin")
    return Solver("calculix", templates=shipped_templates(BEAM_TYPES[model].template))


@cache
def solved_field(shape, loads, solver):
    with TemporaryDirectory() as folder:
        return solve_shape(shape, loads, solver, Path(folder), lambda stage: None)[0]


def stressed(model="glulam", solver="builtin", **values):
    beam = make_beam(model, **values)
    return Stressed(beam, solved_field(beam.shape, (beam.loading.load,), solver_named(solver, model)))


def outcome(criterion, model="glulam", solver="builtin", **values):
    """Return the outcome of a criterion or analysis, with the further solves that it asks for."""
    state = stressed(model, solver, **values)
    function = (methods_of(model) | {each.name: each for each in analyses_of(model)})[criterion].evaluate
    try:
        return function(state)
    except NeedsSolves as request:
        loads, using = (state.beam.loading.load,), solver_named(solver, model)
        further = {shape: solved_field(shape, loads, using) for shape in request.shapes}
        return function(Stressed(state.beam, state.field, further))


def capacities(model="glulam", solver="builtin", **values):
    return capacities_of(model, stressed(model, solver, **values))


def capacities_of(model, state):
    """Return V in kN, or the load factor where V is 0, by each criterion that reads one solve."""
    scale = state.beam.loading.shear / 1000 or 1
    outcomes = {
        name: method.evaluate(state)
        for name, method in methods_of(model).items()
        if isinstance(method, Criterion) and not method.further_solves
    }
    return {name: outcome.factor and outcome.factor * scale for name, outcome in outcomes.items()}
