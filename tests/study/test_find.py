"""[find], against direct runs of every step and against closed forms."""

import itertools
import json
import os
import signal
import sys
import tomllib
from decimal import Decimal

import holebeam
import pandas as pd
import pytest

from orchestrator.base.errors import InputError
from orchestrator.batch.signals import Stopped
from orchestrator.cli.summary import dry_run_lines
from orchestrator.pipeline.runner import run_study
from orchestrator.pipeline.stored_case import find_case
from orchestrator.study.file.schema import FindSpec
from orchestrator.study.find_search import Judgement, LimitSearch, ProbeResult
from orchestrator.study.read import build_study, read_study
from tests.support import ROOT, toml

BEAM = {"material": "GL28h", "width": 160, "depth": 600, "moment_ratio": 2}
HOLE = {"parameter": "hole_diameter", "min": 60, "max": 300, "step": 5, "want": "largest"}
STRONG = {"where": "V_din_na_kN >= 60"}

# The tip of a cantilever, with E I = 1e9 N mm2 and a force of 3 N.
PROGRAM = """
import os, signal, sys
length, broken, stop, coordinator = map(int, open("beam.txt").read().split())
if length == broken:
    sys.exit("no licence")
if length == stop and not os.path.exists(sys.argv[1]):
    open(sys.argv[1], "w").close()
    os.kill(coordinator, signal.SIGINT)
open("tip.txt", "w").write(str(length**3 / 1e9))
"""


def tables(find, parameters=None, **keys):
    beam = BEAM | (parameters or {})
    return {"model": "glulam", "criteria": ["din_na"], "parameters": beam, "find": HOLE | find} | keys


def row_of(find, parameters=None, **keys):
    return holebeam.run(tables(find, parameters, **keys)).iloc[0]


def searched(count, passing, want="largest"):
    spec = FindSpec(parameter="x", min=0, max=1, step=1, want=want, where="x")
    search = LimitSearch(spec, Decimal(0), Decimal(count - 1))
    while ranks := search.next_ranks():
        for rank in ranks:
            assert rank not in search.tried
            search.tried[rank] = ProbeResult(
                Judgement.PASSES if search.value(rank) in passing else Judgement.FAILS
            )
    return search


@pytest.fixture
def cantilever(tmp_path):
    (tmp_path / "beam.txt.j2").write_text("{{ length }} {{ broken }} {{ stop }} {{ coordinator }}\n")
    (tmp_path / "program.py").write_text(PROGRAM)

    def write(**parameters):
        keys = {
            "model": "template",
            "template": "beam.txt.j2",
            "run": {"report": False, "jobs": 1, "retries": 0},
            "solver": {
                "commands": [[sys.executable, "-S", "program.py", str(tmp_path / "stopped")]],
                "files": ["program.py"],
            },
            "outputs": {"tip": {"file": "tip.txt"}},
            "parameters": {"broken": 0, "stop": 0, "coordinator": 0, "allowed": 1.5} | parameters,
            "find": HOLE | {"parameter": "length", "min": 400, "max": 2000, "step": 100},
        }
        keys["find"]["where"] = "tip <= allowed"
        (tmp_path / "study.toml").write_text("\n".join(f"{key} = {toml(each)}" for key, each in keys.items()))
        return read_study(tmp_path)

    return write


@pytest.mark.parametrize("count", [1, 2, 5, 6, 33, 34, 100])
def test_every_monotone_limit_is_found_within_the_promised_number_of_probes(count):
    for limit in range(count):
        for want, passing in (("largest", range(limit + 1)), ("smallest", range(limit, count))):
            search = searched(count, passing, want)
            assert search.value(search.best()) == limit
            assert len(search.tried) <= search.most_probes()[0]


def test_whatever_the_condition_the_value_passes_and_the_next_step_does_not():
    for pattern in itertools.product([False, True], repeat=10):
        passing = {value for value, passes in enumerate(pattern) if passes}
        search = searched(10, passing)
        best = search.best()
        assert best in passing and best + 1 not in passing if passing else best is None
        assert len(search.tried) <= search.most_probes()[1]


def test_the_rows_are_those_of_a_direct_run_of_every_step():
    depths = {"depth": [200, 400, 600, 1500]}
    found = holebeam.run(tables(STRONG | {"max": "= 0.5 * depth"}, depths))
    every = tables(
        {}, depths | {"hole_diameter": range(60, 751, 5)}, design={"where": "hole_diameter <= depth / 2"}
    )
    direct = holebeam.run(every | {"find": None})
    best = direct[direct["V_din_na_kN"] >= 60].groupby("depth").last()
    assert list(best.index) == [400, 600, 1500]
    for column in ("hole_diameter", "V_din_na_kN"):
        assert list(found[column][1:]) == list(best[column])
    assert set(found["status"]) == {"ok"}
    assert found.loc[0, ["hole_diameter", "V_din_na_kN"]].isna().all()
    assert "no value passes: hole_diameter was tried at 9 of 9 values from 60 to 100" in found["message"][0]
    assert ["end of its range" in each for each in found["message"]] == [False, False, False, True]


def test_steps_are_exact_and_derived_columns_follow():
    find = {"parameter": "ratio", "min": "= 0.1 * 3 - 0.2", "max": 0.5, "step": 0.1, "where": ["rest >= 420"]}
    row = row_of(find, {"hole_diameter": "= ratio * depth"}, derived={"rest": "= depth - hole_diameter"})
    assert (row["ratio"], row["hole_diameter"], row["rest"]) == (0.3, 180, 420)


@pytest.mark.parametrize(
    ("find", "value", "note"),
    [
        ({"where": "hole_diameter < 100 or hole_diameter > 200", "want": "smallest"}, 60, "not monotone"),
        ({"where": "abs(hole_diameter - 150) <= 10"}, 160, "not monotone: hole_diameter = 120"),
        ({"where": "sqrt(200 - hole_diameter) >= 0"}, 200, "205 gives the condition no value"),
        ({"where": "V_din_na_kN > 0", "min": 100, "max": 900, "step": 100}, 500, "600 is invalid"),
        ({"where": "hole_diameter < 100", "min": 0}, 95, "not every smaller value passes"),
    ],
)
def test_a_value_that_is_no_plain_limit_has_a_note(find, value, note):
    row = row_of(find)
    assert row["hole_diameter"] == value
    assert note in row["message"]


def test_a_row_that_cannot_be_searched_says_why_and_costs_no_other():
    cases = pd.DataFrame({"width": [160, None, 160, 160], "top": [300, 300, None, 50]})
    study = tables(STRONG | {"max": "= top"}, {"width": None}, design={"cases": cases})
    with pytest.warns(UserWarning, match="2 invalid"):
        results = holebeam.run(study)
    assert list(results["hole_diameter"].notna()) == [True, False, False, False]
    assert list(results["status"]) == ["ok", "invalid", "invalid", "ok"]
    for message, words in zip(
        results["message"][1:], ["width", "find.max", "min = 60 is above"], strict=True
    ):
        assert words in message


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (tables(STRONG, {"hole_diameter": 100}), r"\[parameters\] cannot give it"),
        (tables(STRONG, adaptive={"fit": "gp", "budget": 9}), "cannot work together"),
        (
            tables(STRONG, {"r": "= hole_diameter / depth"}, design={"where": "r < 0.4"}),
            "'design.where' depends",
        ),
        (tables(STRONG | {"max": "= 2 * hole_diameter"}), "'find.max' depends"),
        (tables(STRONG | {"max": "= V_din_na_kN"}), "only after the solve"),
        (tables(STRONG | {"max": "300"}), "without quotes"),
        (tables(STRONG | {"max": 50}), "min must be below max"),
        (tables(STRONG | {"step": 0}), "find.step"),
        (tables(STRONG | {"step": 1e-12}), "too fine"),
        (tables(STRONG | {"parameter": "hole_diamter"}), r"in \[find\].*hole_diameter"),
        (tables(STRONG | {"parameter": "size"}, {"hole_diameter": 100}), "nor 'find.where' depends on it"),
        (tables(STRONG | {"parameter": "material"}, {"material": None}), "takes words"),
        (tables({"where": "V_dinna_kN > 60"}), "V_din_na_kN"),
        (tables({"where": "depth > 60"}), "reads no result"),
        (tables(STRONG, {"depth": None}), "depth"),
    ],
)
def test_what_cannot_work_is_refused_with_the_cause(study, cause):
    with pytest.raises(InputError, match=cause):
        holebeam.run(study)


def test_statistics_describe_the_value_found(tmp_path):
    allowed = {"allowed": {"distribution": "normal", "mean": 200, "cov": 0.1}}
    find = {"where": "hole_diameter <= allowed", "step": 0.5}
    study = tables(find, allowed, design={"method": "sobol", "samples": 64})
    run_study(build_study(study), tmp_path, report=False)
    statistics = pd.read_csv(tmp_path / "statistics.csv").set_index("column")
    assert statistics.loc["hole_diameter", "mean"] == pytest.approx(200 - 0.25, abs=0.5)


def test_rows_share_solves_and_a_rerun_and_the_other_commands_solve_nothing(cantilever, tmp_path):
    study = cantilever(allowed=[1.5, 1.7, 0.01])
    lines, sound = dry_run_lines(tmp_path)
    assert sound
    assert "That makes at most 51 distinct solves." in lines
    first = run_study(study)
    assert list(first.results["length"][:2]) == [1100, 1100]
    assert (first.results["tip"][0], first.snapshot.solved) == (1.331, 17)
    for options in ({}, {"may_solve": False}):
        again = run_study(study, **options)
        assert again.snapshot.solved == 0
        pd.testing.assert_frame_equal(again.results, first.results)
    assert find_case(tmp_path, 2).plan.cases["length"].tolist() == [1100]
    with pytest.raises(InputError, match="Case 3 has no value of length: no value passes"):
        find_case(tmp_path, 3)


def test_a_failed_solve_never_counts_as_a_value_that_does_not_pass(cantilever):
    next_step, far = run_study(cantilever(broken=[1200, 2000])).results.to_dict("records")
    assert next_step["status"] == "failed"
    assert pd.isna(next_step["length"])
    assert pd.isna(next_step["tip"])
    assert "length = 1100 passes" in next_step["message"]
    assert "no licence" in next_step["message"]
    assert (far["status"], far["length"]) == ("ok", 1100)
    assert "length = 2000 could not be solved" in far["message"]


@pytest.mark.skipif(sys.platform == "win32", reason="the program sends a POSIX signal")
def test_a_stopped_search_shows_no_probe_and_goes_on(cantilever, tmp_path):
    study = cantilever(allowed=[1.5, 9], stop=1000, coordinator=os.getpid())
    with pytest.raises(Stopped) as stop:
        run_study(study)
    assert stop.value.number == signal.SIGINT
    rows = pd.read_csv(tmp_path / "out" / "results.csv")
    assert list(rows["status"]) == ["pending", "ok"]
    assert rows.loc[0, ["length", "tip"]].isna().all()
    assert rows["length"][1] == 2000
    counts = json.loads((tmp_path / "out" / "status.json").read_text())["counts"]
    assert (counts["ok"], counts["pending"]) == (1, 1)
    assert list(run_study(study, may_solve=False).results["status"]) == ["pending", "ok"]
    finished = run_study(study)
    assert list(finished.results["length"]) == [1100, 2000]
    assert finished.snapshot.solved <= 2


def test_a_cell_of_the_joist_table_agrees_with_a_segment_under_the_same_forces(tmp_path):
    study = tomllib.loads((ROOT / "runs" / "joist-hole-table" / "study.toml").read_text(encoding="utf-8"))
    study["parameters"] |= {"depth": 300, "span": 5000, "diameter": 150}
    study["find"] |= {"min": 900, "max": 1200, "step": 300}
    found = holebeam.run(study, tmp_path, solver="builtin", jobs=1, report=False).iloc[0]
    assert found["distance"] == 1200
    assert "no product approval" in (tmp_path / "tables" / "hole-table.html").read_text(encoding="utf-8")

    # The hole's centre is half a bearing, the distance and half a hole from the reaction.
    forces = {
        "x": [45 + 900 + 75, 45 + 1200 + 75],
        "V": "= 2.7 * (2500 - x)",
        "M": "= 2.7 * x * (5000 - x) / 2",
    }
    joist = {"material": "ijoist-hermelin", "depth": 300, "hole_diameter": 150}
    segment = {"model": "ijoist", "criteria": ["mean_stress"], "parameters": joist | forces}
    nearer, there = holebeam.run(segment, solver="builtin", jobs=1)["load_factor_mean_stress"]
    assert nearer < 3 < there
    assert found["load_factor_mean_stress"] == pytest.approx(there, rel=0.02)
