"""Tests must share with a fit's data what the fit cannot follow. The truth is V = width * depth / 1000."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import orchestrator
import surrogates
from orchestrator.cli import app
from surrogates import SurrogateError
from tests.support import write_study

POWER_LAW = {"target": "V", "method": "power_law", "inputs": ["depth"]}


def beams(depths):
    depth = np.array(depths, dtype=float)
    sizes = {"depth": depth, "width": 115, "span": 10 * depth + 200, "hole": np.round(0.313 * depth)}
    return pd.DataFrame({"id": range(len(depth)), "grade": "GL28h", **sizes, "V": 0.115 * depth})


DATA, TESTS = beams(range(300, 901, 100)), beams([450, 620, 810])


def test_tests_that_agree_or_are_silent_are_taken():
    without_result = TESTS[:1].assign(width=230, V=np.nan)
    for tests in (TESTS, TESTS[["depth", "V"]], pd.concat([TESTS, without_result])):
        assert surrogates.fit(DATA, POWER_LAW, tests=tests).calibration.bias == pytest.approx(1)


@pytest.mark.parametrize(
    ("change", "inputs", "cause"),
    [
        ({"width": [115, 230, 115]}, ["depth"], "width = 115, but 1 of 3 tests differ: row 2 has 230"),
        ({"width": 230}, ["depth", "width"], "only for width = 115"),
        ({"grade": "GL24h"}, ["depth"], "only for grade = GL28h"),
        ({"span": 3000}, ["depth"], "span follows from depth.*3000 instead of 4700"),
        ({"hole": 100}, ["depth", "hole"], "hole follows from depth"),
    ],
)
def test_tests_that_depart_from_the_data_are_refused(change, inputs, cause):
    with pytest.raises(SurrogateError, match=cause):
        surrogates.fit(DATA, POWER_LAW | {"inputs": inputs}, tests=TESTS.assign(**change))


@pytest.mark.parametrize("stated", [{"held": {"width": 140}}, {"tied": {"span": "6 * depth"}}])
def test_tests_that_depart_from_stated_conditions_are_refused(stated):
    with pytest.raises(SurrogateError, match="holds only for"):
        surrogates.fit(DATA[["depth", "V"]], POWER_LAW, tests=TESTS, **stated)


def test_a_formula_may_follow_an_input_that_did_not_vary():
    spec = {"target": "V", "formula": "a * width * depth", "coefficients": ["a"]}
    fit = surrogates.fit(DATA, spec, tests=TESTS.assign(width=230, V=2 * TESTS.V))
    assert (fit.calibration.bias, fit.calibration.outside_range) == (pytest.approx(1), 3)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("Width [m]", 0.115, None),
        ("Width [m]", 0.23, "only for width = 115"),
        ("material", "GL24h", "only for material = glulam-danielsson"),
        ("hole_diameter", 100, "has 100"),
        ("rod_diameter", 12, "rod_diameter, which no case of the study has"),
    ],
)
def test_a_study_and_the_command_compare_the_tests(tmp_path, column, value, cause):
    tests = tmp_path / "tests.csv"
    pd.DataFrame({"depth": 600, column: value, "V_din_na_kN": [50, 55, 60]}).to_csv(tests, index=False)
    table = '[[fit]]\nname = "p"\ntarget = "V_din_na_kN"\nmethod = "power_law"\ntests = "tests.csv"'
    sizes = {"depth": list(range(300, 901, 100)), "width": 115, "hole_diameter": "= 0.3 * depth"}
    orchestrator.run(write_study(tmp_path, table, criteria=["din_na"], f_t90k=0.5, **sizes), jobs=1)
    assert (tmp_path / "out" / "fits" / "p.json").exists() == (cause is None)
    options = ["--target", "V_din_na_kN", "--method", "power_law", "--inputs", "depth", "--tests", str(tests)]
    result = CliRunner().invoke(app, ["fit", str(tmp_path / "out" / "results.csv"), *options])
    assert (result.exit_code == 0) == (cause is None)
    assert cause is None or cause in str(result.exception)
