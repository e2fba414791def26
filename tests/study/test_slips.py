"""Slips that would otherwise give a wrong number without a word."""

import pytest

from orchestrator.base.errors import InputError
from orchestrator.tables.files import read_table
from tests.study.test_study import TABLE, plan_of
from tests.support import holebeam, results, write_study

JOIST = {"material": "ijoist-hermelin", "depth": 300, "hole_diameter": 120}


@pytest.mark.parametrize(
    ("slip", "read_as"),
    [
        ({"V": 50_000, "M": 300}, "M is read as 300 N mm"),
        ({"V": 50, "M": -300}, "M is read as -300 N mm"),
        ({"G_Ic": 300, "G_IIc": 1050}, "G_Ic is read as 300 N/mm, G_IIc is read as 1050 N/mm"),
        ({"V": 50, "M": 6e7}, "V is read as 50 N"),
        ({"V": 50_000, "N": -100}, "N is read as -100 N"),
        ({"hole_offset": 0.1}, "hole_offset is read as 0.1 mm"),
        ({"cross_layers": 0.03}, "cross_layers is read as 0.03 mm"),
        ({"f_t90": 3e6}, "f_t90 is read as 3e+06 MPa"),
        ({"width": 0.115}, "width is read as 0.115 mm"),
        ({"depth": 0.6, "hole_diameter": 0.18}, "depth is read as 0.6 mm"),
        ({"reference_volume": 0.01}, "reference_volume is read as 0.01 mm3"),
        ({"model": "ijoist", "criteria": ["mean_stress"], "base": JOIST, "E_web": 5.748}, "5.748 MPa"),
    ],
)
def test_a_value_in_another_unit_is_doubted(tmp_path, slip, read_as):
    assert read_as in plan_of(write_study(tmp_path, **slip)).doubts[0]


@pytest.mark.parametrize(
    "usual",
    [
        {},
        {"V": 1, "M": 1200},
        {"V": 0, "M": 1},
        {"V": 1e5, "M": 0},
        {"V": 1e5, "M": 1e5},
        {"V": 1e5, "M": 7e-9},
        {"width": 1},
    ],
)
def test_ordinary_values_and_unit_loads_are_not_doubted(tmp_path, usual):
    assert plan_of(write_study(tmp_path, **usual)).doubts == {}


def test_doubts_and_unread_columns_reach_the_results_and_both_summaries(tmp_path):
    (tmp_path / "beams.csv").write_text("Pos,G_Ic\n1.1,0.3\n1.10,300\n")
    study = write_study(tmp_path, TABLE, criteria=["beam_theory"], moment_ratio=2)
    for done in (holebeam("run", study, "--dry-run"), holebeam("run", study)):
        assert "such as case 2: CHECK THE UNITS: G_Ic" in done.stdout
        assert "does not read: Pos." in done.stdout
    assert ["UNITS" in message for message in results(tmp_path)["message"]] == [False, True]
    assert list(read_table(tmp_path / "out" / "results.csv").frame["Pos"]) == ["1.1", "1.10"]


@pytest.mark.parametrize(
    "name", ["M_Ed [kNm]", "My", "M/Vh", "M/V", "m_ed", "M_hole", "Moment", "Biegung [kNm]", "N_Ed [kN]"]
)
def test_a_force_under_another_name_never_becomes_zero(tmp_path, name):
    (tmp_path / "beams.csv").write_text(f"V [kN];{name}\n50;300\n")
    with pytest.raises(InputError, match=r"would take [MN] = 0"):
        plan_of(write_study(tmp_path, TABLE))


def test_such_a_column_may_feed_the_moment_or_stand_beside_it(tmp_path):
    (tmp_path / "beams.csv").write_text("M_Ed [kNm],Mark,N°\n300,a,1\n", encoding="utf-8")
    fed = write_study(tmp_path, TABLE + '\n[units]\nM_Ed = "N mm"', V=50_000, M="= M_Ed")
    assert plan_of(fed).checked.beams[0].loading.load == (0, 50_000, 300e6 / 600)
    assert plan_of(write_study(tmp_path, TABLE, moment_ratio=2)).valid == [0]


def test_text_in_a_cell_that_an_expression_reads_is_named(tmp_path):
    (tmp_path / "beams.csv").write_text("share,bar\n0.3,14\nhalf,14\n0.3,M12\n")
    plan = plan_of(write_study(tmp_path, TABLE, hole_diameter="= share * depth", rod_diameter="= bar"))
    assert plan.valid == [0]
    assert "share must be a number, not 'half'" in plan.invalid[1]
    assert "bar must be a number, not 'M12'" in plan.invalid[2]


@pytest.mark.parametrize(("unit", "advice", "value"), [("%", "-", 0.3), ("kN", "N", 30_000)])
def test_the_advice_on_a_column_s_unit_works(tmp_path, unit, advice, value):
    (tmp_path / "beams.csv").write_text(f"q [{unit}]\n30\n")
    with pytest.raises(InputError, match=f'as in q = "{advice}"'):
        plan_of(write_study(tmp_path, TABLE, V="= q"))
    assert (
        plan_of(write_study(tmp_path, TABLE + f'\n[units]\nq = "{advice}"', V="= q")).cases["V"][0] == value
    )


def test_a_beam_file_is_sent_to_check(tmp_path):
    (tmp_path / "beam.toml").write_text('code = "din_na"\n')
    with pytest.raises(InputError, match="holebeam check"):
        plan_of(tmp_path / "beam.toml")
