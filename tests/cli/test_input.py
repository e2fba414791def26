"""Choices in another letter case, the list of examples, and the notes of the closing summary."""

import tomllib
from importlib import resources

import pandas as pd
import pytest

from orchestrator.base.errors import InputError
from orchestrator.base.toml import read_toml
from orchestrator.check.input.schema import beam_file
from orchestrator.cli.init import init
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.read import build_study
from orchestrator.validation.specimens import read_specimens
from surrogates.spec import parse_spec


def study_tables(spell):
    material = spell("glulam-danielsson")
    cases = pd.DataFrame({"material": [material], "hole_diameter": [180]})
    return {
        "model": spell("glulam"),
        "criteria": [spell("mean_stress")],
        "parameters": {
            "depth": 600,
            "width": f"= 100 + 15 * (material == '{material}')",
            "moment_ratio": {"min": 1, "max": 4, "steps": 3, "scale": spell("log")},
            "rod_diameter": 12,
            "rod_angle": 45,
            "rod_diagonals": [spell("tension"), spell("both")],
        },
        "design": {"method": spell("grid"), "cases": cases, "where": f"'{spell('both')}' == rod_diagonals"},
        "run": {"solver": spell("builtin"), "keep": spell("none")},
    }


def test_a_study_in_capitals_has_the_same_cases_and_solves():
    usual, capitals = (build_study(study_tables(spell)) for spell in (str, str.upper))
    for key in ("model", "criteria", "design", "run"):
        assert getattr(capitals.file, key) == getattr(usual.file, key)
    first, second = (make_plan(study, design_points(study)) for study in (usual, capitals))
    pd.testing.assert_frame_equal(first.cases, second.cases)
    assert first.cases["width"].tolist() == [115, 115, 115]
    assert second.invalid == {}


def test_a_beam_file_and_a_fit_in_another_letter_case():
    tables = tomllib.loads((resources.files("orchestrator.runs") / "beam-check/beam.toml").read_text("utf-8"))
    changed = {key: tables[key].swapcase() for key in ("code", "material", "load_duration")}
    assert beam_file(tables | changed) == beam_file(tables)
    spec = parse_spec({"target": "V", "inputs": ["a"], "method": "Power_Law", "loss": "WORST"})
    assert (spec.target, spec.method, spec.loss) == ("V", "power_law", "worst")


def test_a_table_of_tests_in_capitals_finds_its_model(tmp_path):
    (tmp_path / "tests.csv").write_text("series,material,test_kN\nA,IJOIST-HERMELIN,20\nB,x,30\n")
    tests = read_specimens(tmp_path / "tests.csv", where=["series=a"])
    assert (tests.model, tests.frame["material"].tolist()) == ("ijoist", ["ijoist-hermelin"])


def test_init_alone_describes_each_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    init()
    listed = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.split("\n\n")[0].splitlines())
    assert {"hermelin", "beam-check", "templates"} <= listed.keys()
    assert not list(tmp_path.iterdir())
    init("Hermelin")
    assert (tmp_path / "hermelin/study.toml").is_file()


@pytest.mark.parametrize(
    ("line", "advice"),
    [("depth =\xa0600", "no-break"), ("\xa0depth = 600", "no-break"), (r'cases = "C:\data.csv"', "write /")],
)
def test_a_fault_in_toml_that_is_hard_to_see_is_named(tmp_path, line, advice):
    (tmp_path / "study.toml").write_text(f"{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=advice):
        read_toml(tmp_path / "study.toml")
