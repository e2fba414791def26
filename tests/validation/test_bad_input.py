"""Tables of tests, and what `holebeam validate` and `holebeam calibrate` refuse before any solve."""

import math

import pandas as pd
import pytest
from typer.testing import CliRunner

from orchestrator.base.errors import InputError
from orchestrator.cli import app
from orchestrator.criteria.method import Rule
from orchestrator.models.beam.methods import methods_of
from orchestrator.validation.bench import Bench
from orchestrator.validation.ratios import by_method, by_series, methods_for, with_class_strength
from orchestrator.validation.specimens import read_specimens

HEAD = "depth,width,hole_diameter,test_kN"
ROWS = "\n450,120,90,60\n600,120,120,70\n900,120,180,90\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(text):
    with open("t.csv", "w") as file:
        file.write(text)
    return "t.csv"


def refusal(*arguments):
    with pytest.raises(InputError) as error:
        CliRunner().invoke(app, arguments, catch_exceptions=False)
    return str(error.value)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--source hermlin", "Did you mean 'hermelin'"),
        ("--solver abaqus", "calculix or builtin"),
        ("--jobs 0", "--jobs"),
        ("--source colling --docs page.md", "all shipped sources"),
        ("--docs nowhere/page.md", "folder that exists"),
        ("--where series=A", "--tests"),
        ("--tests missing.csv", "missing.csv"),
        ("--out t.csv", "Cannot write"),
        ("--tests t.csv --column load", "no column 'load'"),
        ("--tests t.csv --column depth", "something else"),
        ("--tests t.csv --where depth=451", "no row is left"),
        ("--tests t.csv --set f_t90=3,5", "decimal point"),
        ("--tests t.csv --set f_t09=3", "Did you mean 'f_t90'"),
        ("--tests t.csv --set width=100", "Keep one"),
        ("--tests t.csv --set material=oak", "no material 'oak'"),
    ],
)
def test_options_of_validate(options, cause):
    table(HEAD + ROWS)
    assert cause in refusal("validate", *options.split())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "\n", "no rows"),
        ("depth,width,hole_diameter,F" + ROWS, "measured shear force"),
        (HEAD + "\n450,120,90,60\n450,120,90,broke\n", "line 3"),
        (HEAD + "\n450,120,90,-60\n", "positive number"),
        (HEAD + "\n450,120,90,\n", "is empty"),
        (HEAD + ",hole_ofset\n450,120,90,60,20\n", "Did you mean 'hole_offset'"),
        ("depth,hole_diameter,test_kN\n450,90,60\n", "width is not given"),
        (HEAD + ",material\n450,120,90,60,GL24h\n220,47,90,9,ijoist-hermelin\n", "mixes"),
    ],
)
def test_tables(text, cause):
    message = refusal("validate", "--tests", table(text))
    assert message.startswith("t.csv")
    assert cause in message
    assert "own-tests" not in message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--constants E_x", "new solves"),
        ("--constants G_1c", "Did you mean 'G_Ic'"),
        ("--constants f_v,f_v", "twice"),
        ("--constants ,", "one or more"),
        ("--constants f_v,f_t90", "needs 4 series"),
        ("--constants f_v --group width", "have 1"),
        ("--constants G_Ic --criterion initial_crack", "new solves"),
        ("--constants G_Ic --criterion din_na", "closed-form"),
    ],
)
def test_options_of_calibrate(options, cause):
    assert cause in refusal("calibrate", table(HEAD + ROWS), *options.split())


def test_calibrate_does_not_choose_between_two_loads():
    two = table(HEAD + ",crack_kN\n450,120,90,60,50\n")
    assert "--column" in refusal("calibrate", two, "--constants", "f_v")


def test_series_count_alike_and_differing_beams_are_never_averaged():
    tests = read_specimens(table("series,depth,test_kN\nA,450,40\nA,450,60\nA,450,\nA,900,100\n"))
    results = pd.DataFrame({"V_pfm_kN": [50.0, 50, 50, 150], "message": ""}, tests.frame.index)
    ratios = by_series("", tests, results, ["pfm"])
    assert dict(zip(ratios["series"], ratios["ratio"], strict=True)) == {"A depth=450": 1, "A depth=900": 1.5}
    summary = by_method(ratios).iloc[0]
    assert (summary["bias"], summary["tests"], summary["tests_below"]) == (1.25, 3, 2)
    assert summary["cov"] == pytest.approx(math.sqrt(0.125) / 1.25)


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("depth,width,notch_depth,notch_distance,test_kN\n600,100,240,300,20\n", "notch"),
        ("material,depth,hole_diameter,V_k,test_kN\nijoist-hermelin,220,63,15000,16.5\n", "ijoist"),
    ],
)
def test_the_rules_of_the_other_models_get_all_that_they_need(text, model, tmp_path):
    tests = with_class_strength(read_specimens(table(text)))
    assert tests.model == model
    rules = [name for name, method in methods_of(model).items() if isinstance(method, Rule)]
    assert set(rules) <= set(methods_for(tests))
    results = tests.run(Bench(tmp_path / "out"), "rules", rules)
    assert results[[f"V_{name}_kN" for name in rules]].notna().all(axis=None)


@pytest.mark.parametrize("command", ["validate --tests t.csv", "calibrate t.csv --constants f_t90"])
def test_slips_in_a_table_of_tests_are_refused_or_stated(command):
    arguments = [*command.split(), "--solver", "builtin", "--set", "mesh_refinement=0.5"]
    table(HEAD + ROWS.replace(",70", ",70000"))
    assert "line 3: test_kN is 70000 kN" in refusal(*arguments)
    table(HEAD + ",lever" + ROWS.replace("0\n", "0,5\n"))
    said = " ".join(CliRunner().invoke(app, [*arguments, "--set", "G_IIc=1050"]).output.split())
    for caution in ("CHECK THE UNITS: G_IIc", "does not read: lever.", "moment_ratio = 0"):
        assert caution in said
