import numpy as np
import pytest

from orchestrator.base.errors import InputError
from orchestrator.cli.summary import dry_run_lines
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.read import read_study
from tests.support import ROOT, write_study

SAMPLED = {"depth": {"min": 300, "max": 1500}, "width": {"min": 10, "max": 1000, "scale": "log"}}
TABLE = '[design]\ncases = "beams.csv"'


def plan_of(path):
    study = read_study(path)
    return make_plan(study, design_points(study))


def test_levels_are_crossed_in_order_and_filtered(tmp_path):
    plan = plan_of(
        write_study(
            tmp_path,
            '[design]\nwhere = ["hole_diameter >= 50"]',
            depth={"min": 200, "max": 800, "steps": 3, "scale": "log"},
            hole_diameter="= share * net",
            net="= depth * E_y / 460",
            share=[0.2, 0.3],
        )
    )
    expected = [[200, 60], [400, 80], [400, 120], [800, 160], [800, 240]]
    np.testing.assert_allclose(plan.cases[["depth", "hole_diameter"]], expected)
    assert sorted(plan.checked.by_shape.values()) == [[0, 2, 4], [1, 3]]


def test_a_latin_hypercube_has_one_sample_in_each_stratum(tmp_path):
    cases = plan_of(write_study(tmp_path, '[design]\nmethod = "lhs"\nsamples = 12', **SAMPLED)).cases
    assert sorted((cases["depth"] - 300) // 100) == list(range(12))
    assert sorted(np.floor((np.log10(cases["width"]) - 1) * 6)) == list(range(12))


def test_a_larger_sobol_design_begins_with_the_smaller(tmp_path):
    small, large, other = (
        plan_of(
            write_study(
                tmp_path,
                f'[design]\nmethod = "sobol"\nsamples = {n}\nseed = {seed}',
                moment_ratio=[0, 2],
                **SAMPLED,
            )
        ).cases
        for n, seed in ((5, 1), (16, 1), (5, 2))
    )
    assert large[:10].equals(small)
    assert not other.equals(small)


def test_a_table_may_mix_kinds_of_hole_and_load_but_a_blank_is_no_default(tmp_path):
    (tmp_path / "beams.csv").write_text(
        "case,hole_diameter,hole_length,hole_height,moment_ratio,V,hole_offset [cm]\n"
        "a,180,,,2,,3\nb,,200,100,,1000,0\nc,180,,,2,,\nd,big,,,2,,0\n"
    )
    plan = plan_of(write_study(tmp_path, TABLE, hole_diameter=None))
    assert list(plan.cases["table_case"]) == list("abcd")
    assert plan.checked.beams[0].shape.holes[0].offset == 0.05
    assert plan.checked.beams[1].loading.load == (0, 1000, 0)
    assert plan.invalid == {2: "hole_offset has no value", 3: "hole_diameter must be a number, not 'big'"}


@pytest.mark.parametrize(
    ("change", "tail", "message"),
    [
        ({"hole_ofset": 50}, "", "Did you mean 'hole_offset'"),
        ({"hole_ofset": [0, 50]}, '[[chart]]\nname = "c"\nx = "hole_ofset"\ny = "V_pfm_kN"', "'hole_offset'"),
        ({"hole_ofset": 50, "hole_diameter": "= 300 - hole_ofset"}, "", "Did you mean 'hole_offset'"),
        ({"rod_diameter": 12, "compression_rod_diameter": 20}, "", "no such rods"),
        ({"colour": 1}, "", "used by neither"),
        ({"f_t": 30}, "", "belongs to the model 'ijoist'"),
        ({"hole_spacing": 100}, "", "not 'holes'"),
        ({"depth": None}, "", "depth is not given"),
        ({"material": None}, "", 'material = "glulam-danielsson"'),
        ({"material": "glulam-danielson"}, "", "Did you mean 'glulam-danielsson'"),
        ({"depth": "600"}, "", "without quotes"),
        ({"depth": True}, "", "not a finite number"),
        ({"depth": []}, "", "empty list"),
        ({"depth": {"min": 1, "mx": 2}}, "", "'parameters.depth.mx'. Did you mean 'max'"),
        ({"depth": {"min": 2, "max": 1}}, "", "min must be below max"),
        ({"depth": {"min": 300, "max": 600}}, "", "Give it steps"),
        ({"depth": "= width * 5", "width": "= depth / 5"}, "", "in a circle"),
        ({"width": "= detph / 5"}, "", "Did you mean 'depth'"),
        ({"width": "= V_pfm_kN"}, "", "only after the solve"),
        ({"width": "= __import__('os').getpid()"}, "", "parameters.width"),
        ({"span": 3000, "moment_ratio": 1}, "", "both given"),
        ({"criteria": ["pmf"]}, "", "no criterion 'pmf'"),
        ({"model": "glulan"}, "", "Did you mean 'glulam'"),
        ({}, "[desing]", "Did you mean 'design'"),
        ({}, "[design]\nsamples = 4", "needs method"),
        ({}, '[design]\nwhere = ["depth < 0"]', "leaves no case"),
        ({}, '[design]\ncases = "absent.csv"', "absent.csv"),
        ({}, '[derived]\nhole_offset = "= 50"', "is a parameter"),
        ({}, '[fit]\nname = "f"', "double brackets"),
        ({}, '[[fit]]\ntarget = "V_pfm"\ngp = true', "Did you mean 'V_pfm_kN'"),
        ({}, '[[chart]]\nname = "c"\nx = "depth"\ny = "V_pfm_kN"\nline = "width"', "Did you mean 'lines'"),
        ({}, "moment_ratio = 1,5", "moment_ratio = 1,5"),
        (
            {name: {"min": 1, "max": 2, "steps": 1000} for name in ("depth", "width", "f_v")},
            "",
            "1,000,000,000 cases",
        ),
    ],
)
def test_bad_input_names_the_file_and_the_cause(tmp_path, change, tail, message):
    path = write_study(tmp_path, tail, **change)
    with pytest.raises(InputError) as refusal:
        plan_of(path)
    assert message in str(refusal.value)
    assert str(path) in str(refusal.value)


@pytest.mark.parametrize(
    "header", ["hole_ofset", "offset", "moment_raito", "f_t09", "G_yx", "E_90", "moment", "width"]
)
def test_a_near_miss_or_a_double_in_the_table_is_refused(tmp_path, header):
    (tmp_path / "beams.csv").write_text(f"name,{header}\nA,50\n")
    with pytest.raises(InputError, match=header):
        read_study(write_study(tmp_path, TABLE))


def test_a_newer_format_is_refused(tmp_path):
    path = write_study(tmp_path)
    path.write_text("format = 2\n" + path.read_text())
    with pytest.raises(InputError, match="newer holebeam"):
        read_study(path)


def test_a_huge_mesh_is_invalid_before_it_is_made(tmp_path):
    plan = plan_of(write_study(tmp_path, mesh_refinement=[1, 100]))
    assert list(plan.checked.beams) == [0]
    assert "the limit is 300,000" in plan.invalid[1]


@pytest.mark.parametrize("path", sorted(ROOT.glob("runs/*/study.toml")), ids=lambda path: path.parent.name)
def test_every_example_plans_without_an_invalid_case(path):
    lines, all_valid = dry_run_lines(path)
    assert all_valid, lines
    assert lines[0].endswith(" 0 invalid")
