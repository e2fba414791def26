"""The files of the output folder from run to run: kept, made again, or held open by another program."""

import contextlib
import errno
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest

from orchestrator.batch.signals import Stopped
from orchestrator.check.api import check_beam
from orchestrator.cli.summary import summary_lines
from orchestrator.pipeline import products
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.runner import open_run
from orchestrator.study.read import read_study
from surrogates.support import atomic
from tests.support import HOLEBEAM, results, run_study, write_study

FIT = """[[fit]]
name = "line"
target = "V_beam_theory_kN"
formula = "a * depth**b"
coefficients = ["a", "b"]
"""
CHART = '[[chart]]\nname = "c"\nx = "depth"\ny = "V_beam_theory_kN"\ntests = "tests.csv"\n'


class MadeAgain(Exception):
    pass


def study(folder, tail=FIT, **changed):
    """A rule needs no solve, so these runs are quick."""
    (folder / "tests.csv").write_text("depth,V_beam_theory_kN\n600,60\n")
    depths = {"depth": [500, 600, 700, 800, 900]}
    return write_study(folder, tail, criteria=["beam_theory"], **depths | changed)


def run(path, **options):
    return run_study(path, solver="builtin", jobs=1, **options)


def contents(out):
    paths = [path for path in out.rglob("*.*") if not path.name.startswith(("store", "run.lock"))]
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in paths}


def out_of_date(out):
    return set((out / "OUT-OF-DATE.txt").read_text().partition("\n\n")[2].split())


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    with open_run(read_study(study(folder, FIT + CHART, report=True)), folder / "out") as finished:
        assert finished.products.problems == []
        return folder, summary_lines(finished)


@pytest.fixture
def copy(first, tmp_path):
    # Wine 8 lacks the function of Windows that the default, copy2, calls.
    shutil.copytree(first[0], tmp_path, copy_function=shutil.copyfile, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture
def held(monkeypatch):
    """Windows cannot replace or delete a file that is open. Elsewhere, that refusal is imitated."""
    monkeypatch.setattr(atomic, "PAUSES", (0, 0))
    opened = {}

    def refusing(action):
        def checked(*paths, **options):
            if any(not opened[path].closed for path in paths if path in opened):
                raise PermissionError(errno.EACCES, "Access is denied")
            return action(*paths, **options)

        return checked

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", refusing(Path.replace))
        monkeypatch.setattr(Path, "unlink", refusing(Path.unlink))

    @contextlib.contextmanager
    def hold(*paths):
        with contextlib.ExitStack() as stack:
            opened.update({path: stack.enter_context(path.open("rb")) for path in paths})
            yield stack

    return hold


def test_a_file_that_is_soon_let_go_is_written(tmp_path, held, monkeypatch):
    path = tmp_path / "scanned.csv"
    path.write_bytes(b"old")
    with held(path) as holder:
        monkeypatch.setattr(atomic.time, "sleep", lambda seconds: holder.close())
        with atomic.atomic_write(path) as file:
            file.write(b"new")
    assert contents(tmp_path) == {"scanned.csv": b"new"}


def test_files_that_are_held_open_cost_only_themselves(copy, held):
    out, before = copy / "out", contents(copy / "out")
    names = {"results.csv", "status.json", "fits/line.json", "charts/c.svg", "charts/c.csv", "report.html"}
    wider = study(copy, FIT + CHART, report=True, width=230)
    with held(*(out / name for name in names)):
        finished = run(wider)
    after = contents(out)
    assert {name for name in before if after[name] == before[name]} == names
    assert {line.split()[0] for line in finished.products.problems} == out_of_date(out) == names
    assert all("open in another program" in line for line in finished.products.problems)
    assert finished.products.unwritten == ["status.json", "results.csv"]

    assert run(wider).products.problems == []
    mended = contents(out)
    assert mended.keys() == before.keys()
    assert all(mended[name] != before[name] for name in names)
    assert set(results(copy)["width"]) == {230}


def test_a_held_file_that_would_not_change_is_no_problem(copy, held):
    with held(copy / "out/results.csv", copy / "out/report.html"):
        assert run(copy).products.problems == []


def test_a_held_file_that_left_the_study_is_named_and_deleted_later(copy, held):
    table = copy / "out/charts/c.xlsx"
    with held(table):
        (problem,) = run(study(copy)).products.problems
    assert problem.startswith("charts/c.xlsx is out of date, but was not deleted")
    assert (out_of_date(copy / "out"), [*table.parent.iterdir()]) == ({"charts/c.xlsx"}, [table])
    assert run(study(copy)).products.problems == []
    assert contents(copy / "out").keys() == {"results.csv", "status.json", "fits/line.json"}


def test_the_held_results_of_another_study_are_still_set_aside(copy, held):
    before = contents(copy / "out")
    (copy / "other").mkdir()
    with held(copy / "out/results.csv"):
        run(study(copy / "other", "", width=230), out=copy / "out")
    del before["status.json"]
    assert contents(copy / "out/earlier/study.toml") == before


def test_a_stopped_run_keeps_the_earlier_files_and_marks_them(copy, monkeypatch):
    before, compute = contents(copy / "out"), Evaluator.as_results

    def stop_after(evaluate, plan):
        compute(evaluate, plan)
        raise Stopped(2)

    monkeypatch.setattr(Evaluator, "as_results", stop_after)
    with pytest.raises(Stopped):
        run(study(copy, FIT + CHART, width=230))
    after, names = contents(copy / "out"), before.keys() - {"results.csv", "status.json"}
    assert after["results.csv"] != before["results.csv"]
    assert {name for name in names if after[name] == before[name]} == out_of_date(copy / "out") == names


def test_a_chart_that_can_no_longer_be_drawn_goes(copy):
    (copy / "tests.csv").write_text("colour\nred\n")
    assert run(copy, report=False).products.problems[0].startswith("The chart 'c' was not drawn")
    assert contents(copy / "out").keys() == {"results.csv", "status.json", "fits/line.json"}


def test_a_name_in_another_letter_case_keeps_the_new_file(tmp_path):
    run(study(tmp_path))
    run(study(tmp_path, FIT.replace("line", "Line")))
    assert [path.name.lower() for path in (tmp_path / "out/fits").iterdir()] == ["line.json"]


def test_an_unchanged_rerun_draws_nothing_and_says_the_same(first, copy):
    command = [sys.executable, "-X", "importtime", *HOLEBEAM[1:], "run", copy, "--solver", "builtin"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pandas" in imported
    assert not imported & {"matplotlib", "sklearn", "sympy", "openpyxl", "surrogates.fitting", "gmsh"}
    assert done.stdout.replace(str(copy), str(first[0])).splitlines()[1:] == "\n".join(first[1][1:]).split(
        "\n"
    )


@pytest.mark.parametrize("change", ["deleted", "edited", "tests", "study", "holebeam", "redraw"])
def test_a_rerun_notices_each_change(copy, monkeypatch, change):
    def refuse(*arguments):
        raise MadeAgain

    monkeypatch.setattr(products, "_make_tables", refuse)
    run(copy)
    if change == "deleted":
        (copy / "out/charts/c.pdf").unlink()
    elif change == "edited":
        (copy / "out/fits/line.json").write_text("{}")
    elif change == "tests":
        (copy / "tests.csv").write_text("depth,V_beam_theory_kN\n600,61\n")
    elif change == "study":
        study(copy, FIT + CHART + 'title = "New"', report=True)
    elif change == "holebeam":
        monkeypatch.setattr(products, "code_identity", lambda: "newer")
    with pytest.raises(MadeAgain):
        run(copy, may_solve=change != "redraw")


def test_a_held_file_of_a_check_costs_only_itself(tmp_path, held):
    beam = files("orchestrator.runs") / "beam-check" / "beam.toml"
    for name in ("beam.html", "beam.json", "beam-where-1.png"):
        (tmp_path / name).write_text("old")
    with held(tmp_path / "beam.html"):
        result = check_beam(beam, tmp_path)
    assert result.passed
    assert "beam.html is out of date" in result.problems[0]
    found = contents(tmp_path)
    assert (found["beam.html"], found["beam.json"]) == (b"old", check_beam(beam).json.encode())
    assert found["OUT-OF-DATE.txt"].endswith(b"\n\nbeam.html\n")
    assert "beam-where-1.png" not in found
