"""The names and units of tables that are fitted, calibrated against or predicted for."""

from pathlib import Path

import holebeam
import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from orchestrator.api.fits import read_for_fit
from orchestrator.base.errors import InputError
from orchestrator.cli import app
from orchestrator.validation.specimens import read_specimens
from surrogates.data import Data

pytestmark = pytest.mark.filterwarnings("ignore::orchestrator.base.errors.TableWarning")
LINE = {"formula": "a * h", "coefficients": ["a"]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(("header", "target"), [("V_kN", "V_kN"), ("V [kN]", "V")])
@pytest.mark.parametrize(
    ("measured", "column", "unit"),
    [
        ("crack [N]", "crack", ""),
        ("crack [N]", "crack [N]", ""),
        ("crack_N", "crack_N", ""),
        ("F", "F", " N"),
    ],
)
def test_tests_are_converted_to_the_unit_of_the_target(header, target, measured, column, unit, as_frame):
    """V = h / 10 in kN, and every test reaches 0.9 of it."""
    data = table("data.csv", f"h,{header}\n100,10\n200,20\n300,30\n400,40\n")
    tests = table("tests.csv", f"h,{measured}\n" + "".join(f"{h},{90 * h}{unit}\n" for h in (100, 200, 300)))
    spec = LINE | {"target": target, "tests_target": column}
    if as_frame:
        fit = holebeam.fit(data, spec, tests=pd.read_csv(tests))
    else:
        fit = holebeam.fit(data, spec | {"tests": tests})
    assert fit.calibration.bias == pytest.approx(0.9)


def test_tests_of_another_kind_are_refused():
    data = table("data.csv", "h,V_kN\n100,10\n200,20\n300,30\n")
    spec = {"target": "V_kN", "tests": table("tests.csv", "h,f [MPa]\n100,3\n"), "tests_target": "f"}
    with pytest.raises(InputError, match="cannot be converted to kN"):
        holebeam.fit(data, LINE | spec)


def test_specimens_with_a_unit_in_the_name():
    tests = read_specimens(Path(table("t.csv", "depth,hole_ratio [%],crack_N\n600,15%,41000\n")), ["crack_N"])
    assert tests.frame.iloc[0].tolist() == [600, 0.15, 41]


@pytest.mark.parametrize("new", ["h [%]\n15", "h [%]\n15%", "h\n0.15", "h\n150‰"])
def test_percentages_count_once(new):
    fit = holebeam.fit(table("data.csv", "h [%],V\n10%,1\n20%,2\n30%,3\n"), LINE | {"target": "V"})
    frame, _ = read_for_fit(table("new.csv", new), fit.units)
    assert fit.predict(frame).predicted.tolist() == pytest.approx([1.5])


@pytest.mark.parametrize(
    ("header", "name"),
    [("Beam Depth", "Beam_Depth"), ("f_m,k", "f_m_k"), ("d/h", "d_per_h"), ("lambda", "lambda_")],
)
def test_a_power_law_names_its_columns(header, name):
    """V = 2 x**0.5."""
    data = table("data.csv", f"{header};V [kN]\n1;2\n4;4\n9;6\n16;8\n25;10\n")
    for inputs in ([], [header], [name]):
        fit = holebeam.fit(data, {"target": "V", "method": "power_law", "inputs": inputs})
        assert fit.inputs == [name]
        assert inputs == [name] or f"{name} is the column '{header}'" in fit.summary()
    frame, _ = read_for_fit(table("new.csv", f"{header};x\n6.25;1\n"), {name: ""})
    assert fit.predict(frame).predicted.tolist() == pytest.approx([5])


def test_equal_readings_of_tests_all_count():
    """Counted once each, the readings would have a mean 4 higher than they have."""
    means = {300: 31.5, 450: 41.5, 600: 47, 900: 62, 1200: 72}
    rows = [(h, mean + off) for h, mean in means.items() for off in [-1.5] * 8 + [3.5, 8.5]]
    fit = holebeam.fit(pd.DataFrame(rows, columns=["h", "V"]), {"target": "V", "gp": True, "inputs": ["h"]})
    assert fit.predict({"h": list(means)}).predicted.tolist() == pytest.approx(list(means.values()), rel=0.04)


def test_copies_of_a_computed_case_count_once():
    data = Data(("h",), np.array([[1.0], [1], [2]]), np.array([3.0, 3, 4]))
    assert data.without_repeats().y.tolist() == [3, 4]


def test_inputs_may_be_named_one_by_one():
    data = table("data.csv", "h,b,V\n1,1,1\n2,1,2\n2,3,6\n4,2,8\n5,3,15\n")
    command = ["fit", data, "--target", "V", "--method", "power_law", "--out", "fit.json"]
    CliRunner().invoke(app, [*command, "--inputs", "h", "--inputs", "b"])
    assert holebeam.load_fit("fit.json").inputs == ["h", "b"]


@pytest.mark.parametrize("inputs", [[], ["Beam Depth", "d/h"]])
def test_a_fit_of_a_study_names_its_columns(inputs):
    rows = "".join(f"{depth},{ratio}\n" for depth in (400, 600, 900) for ratio in (1, 2))
    parameters = {"material": "GL24h", "width": 140, "depth": "= Beam_Depth", "hole_diameter": 60}
    study = {"model": "glulam", "criteria": ["din_na"], "parameters": parameters}
    study["design"] = {"cases": table("cases.csv", f"Beam Depth [mm],d/h\n{rows}")}
    study["fit"] = [{"name": "p", "target": "V_din_na_kN", "method": "power_law", "inputs": inputs}]
    holebeam.run(study, "out", report=False, jobs=1)
    fit = holebeam.load_fit("out/fits/p.json")
    assert fit.inputs == ["Beam_Depth", "d_per_h"]
    assert "d_per_h is the column 'd/h'" in fit.summary()
