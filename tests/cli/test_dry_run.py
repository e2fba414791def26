"""The dry run against real runs: it counts their solves, and names what they cannot make."""

import re

import pandas as pd
import pytest

from orchestrator.cli.summary import dry_run_lines
from orchestrator.pipeline.runner import run_study
from orchestrator.study.read import read_study
from tests.support import ROOT, toml

BEAM = {
    "material": "glulam-danielsson",
    "depth": 600,
    "width": 160,
    "moment_ratio": 1.5,
    "hole_diameter": 210,
}
RODS = {"rod_bond": "screwed", "rod_diameter": 12}
COARSE = {"mesh_refinement": 0.5}


def written(folder, **tables):
    tables = {"model": "glulam", "criteria": ["din_na"]} | tables
    text = ""
    for key, value in tables.items():
        text += (
            f"{key} = [{', '.join(map(toml, value))}]\n"
            if type(value) is list
            else f"{key} = {toml(value)}\n"
        )
    (folder / "study.toml").write_text(text)
    return folder


@pytest.mark.parametrize(
    ("criterion", "parameters", "solver", "solves"),
    [
        ("pfm", RODS | {"rod_diameter": [0, 12]}, "builtin", 3),  # plain, with rods, and with rods cracked
        ("pfm", RODS | {"moment_ratio": [1, 2]}, "calculix", 2),
        ("initial_crack", {"width": [100, 160]}, "builtin", 3),  # whole, and with a crack above or below
        ("din_na", RODS, "builtin", 0),
    ],
)
def test_it_counts_the_solves_of_the_run(tmp_path, criterion, parameters, solver, solves):
    written(
        tmp_path, criteria=[criterion], parameters=BEAM | COARSE | parameters | {"f_t90k": 0.5, "f_vk": 3.5}
    )
    lines, sound = dry_run_lines(tmp_path)
    run = run_study(read_study(tmp_path), solver=solver, report=False, jobs=1)
    assert sound
    assert int(re.search(r"(\d+) distinct solve", lines[0])[1]) == run.snapshot.solved == solves
    assert ("That is the most" in str(lines)) == (criterion == "initial_crack")


def test_it_names_the_solves_that_it_cannot_count(tmp_path):
    find = {"parameter": "hole_offset", "min": 0, "max": 20, "step": 10, "want": "largest"}
    fit = {"target": "V_pfm_kN", "inputs": ["depth"], "method": "power_law", "verify": 7}
    parameters = BEAM | RODS | {"depth": [600, 700, 800]}
    written(tmp_path, criteria=["pfm"], parameters=parameters, find=find | {"where": "V_pfm_kN > 9"})
    assert "That makes at most 18 distinct solves." in dry_run_lines(tmp_path)[0]  # 9 values, also cracked
    text = str(dry_run_lines(written(tmp_path, criteria=["pfm"], parameters=parameters, fit=[fit]))[0])
    assert "at most 7 further cases" in text
    assert "checks the mesh" in text


GRID = {"material": "GL24h", "width": 140, "moment_ratio": 2, "depth": [400, 600, 800], "r": [0.1, 0.2, 0.3]}
GRID["hole_diameter"] = "= r * depth"
LAW = {"name": "law", "target": "V_din_na_kN", "method": "power_law"}
SEARCH = {"name": "law", "target": "tau", "search": True, "dimensionless": True}
TESTED = LAW | {"tests": "tests.csv", "tests_target": "V", "level": "characteristic"}
CHART = {"name": "curves", "x": "r", "y": "V_din_na_kN", "lines": "depth"}
TESTS = pd.DataFrame({"depth": [400, 500, 600, 700, 800, 800], "r": 0.2, "V": [50, 62, 70, 77, 90, 86]})


@pytest.mark.parametrize(
    ("tables", "tests", "cause"),
    [
        ({"fit": [SEARCH]}, TESTS, "needs the unit of r, tau"),
        ({"fit": [SEARCH | {"increasing": ["width"]}]}, TESTS, "'width' in 'increasing' is not an input"),
        ({"fit": [LAW | {"method": "polynomial", "degree": 4}]}, TESTS, "Too few rows"),
        ({"fit": [LAW | {"method": "gp", "log": ["width"]}]}, TESTS, "'width' in 'log'"),
        ({"fit": [LAW | {"inputs": ["material"]}]}, TESTS, "must hold numbers"),
        ({"fit": [TESTED]}, TESTS.drop(columns="r"), "no column 'r'"),
        ({"fit": [TESTED]}, TESTS.rename(columns={"V": "F"}), "no column 'V'"),
        ({"fit": [TESTED]}, TESTS.rename(columns={"V": "V [mm]"}), "mm"),
        ({"fit": [TESTED]}, TESTS[:2], "Too few tests"),
        ({"fit": [TESTED]}, TESTS.assign(width=90), "holds only for width = 140"),
        ({"fit": [TESTED], "proposal": {"fit": "law", "series": "batch"}}, TESTS, "no column 'batch'"),
        ({"chart": [CHART | {"tests": "tests.csv"}]}, TESTS, "has no column 'V_din_na_kN'"),
        ({"chart": [CHART | {"levels": [450]}]}, TESTS, "depth = 450"),
        ({"chart": [CHART | {"where": "depth > 900"}]}, TESTS, "no case meets"),
        ({"chart": [CHART | {"fit": "law"}], "fit": [LAW | {"inputs": ["r"]}]}, TESTS, "'depth'"),
        ({"table": [{"name": "t", "value": "tau", "rows": "width", "columns": "r"}]}, TESTS, "the same cell"),
    ],
)
def test_it_names_what_the_run_cannot_make(tmp_path, tables, tests, cause):
    tests.to_csv(tmp_path / "tests.csv", index=False)
    written(tmp_path, parameters=GRID, derived={"tau": "= V_din_na_kN / depth"}, **tables)
    lines, sound = dry_run_lines(tmp_path)
    run = run_study(read_study(tmp_path), report=False)
    assert not sound
    assert cause in lines[-1]
    assert cause in run.products.problems[0]
    assert run.results["V_din_na_kN"].notna().all()


def test_what_depends_on_the_results_is_no_problem_beforehand(tmp_path):
    derived = {"spare": "= sqrt(V_din_na_kN - 20) * sqrt(95 - V_din_na_kN)"}
    charts = [CHART | {"where": "20 < V_din_na_kN < 60"}, CHART | {"name": "b", "y": "spare", "fit": "law"}]
    assert dry_run_lines(written(tmp_path, parameters=GRID, derived=derived, fit=[LAW], chart=charts))[1]


@pytest.mark.parametrize("example", ["code-formula", "joist-hole-table", "plate-with-hole"])
def test_an_example_gets_no_false_alarm(example):
    assert dry_run_lines(ROOT / "runs" / example)[1]


def test_a_run_says_it_before_it_solves_and_still_gives_its_results(tmp_path, capsys):
    fit = {"target": "V_pfm_kN", "inputs": ["width"], "method": "polynomial"}
    written(tmp_path, criteria=["pfm"], parameters=BEAM | COARSE | {"width": [100, 160]}, fit=[fit])
    run = run_study(read_study(tmp_path), solver="builtin", report=False, progress=True, jobs=1)
    assert capsys.readouterr().err.startswith("The fit 'fit' cannot be made: Too few rows")
    assert run.results["V_pfm_kN"].notna().all()


def test_a_row_of_find_with_only_invalid_values_is_invalid(tmp_path):
    find = {"parameter": "hole_diameter", "min": 300, "max": 500, "step": 50, "want": "largest"}
    parameters = {"material": "GL24h", "width": 140, "moment_ratio": 2, "depth": [200, 400]}
    written(tmp_path, parameters=parameters, find=find | {"where": "V_din_na_kN > 900"})
    lines, sound = dry_run_lines(tmp_path)
    assert (lines[0], sound) == ("2 cases, 1 invalid", False)
    results = run_study(read_study(tmp_path), report=False).results
    assert results["status"].tolist() == ["invalid", "ok"]
    assert results["message"][0].startswith("every value that was tried is invalid: hole_diameter = 300")


def test_a_constraint_floor_and_find_keep_a_hole_at_its_limit(tmp_path):
    """0.35 times 700 is 245."""
    beam = {"material": "GL24h", "width": 140, "moment_ratio": 2, "depth": 700}
    limit = {"where": "hole_diameter <= 0.35 * depth"}
    derived = {"largest": "= 5 * floor(0.35 * depth / 5)"}
    written(tmp_path, parameters=beam | {"hole_diameter": [240, 245, 250]}, design=limit, derived=derived)
    results = run_study(read_study(tmp_path), report=False).results
    assert results[["hole_diameter", "largest"]].to_numpy().tolist() == [[240, 245], [245, 245]]
    for where, found in ((limit["where"], 245), ("hole_diameter < 0.07 * depth + 196", 240)):
        find = {"parameter": "hole_diameter", "min": 200, "max": 300, "step": 5, "want": "largest"}
        written(tmp_path, parameters=beam, find=find | {"where": where})
        assert run_study(read_study(tmp_path), report=False).results["hole_diameter"][0] == found
