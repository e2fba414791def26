"""A user's column is what the user made it, even if its name looks like that of a criterion's column."""

import shutil

from numpy.testing import assert_allclose

from orchestrator.charts.chart import plan_chart
from orchestrator.charts.load_table import long_table
from orchestrator.charts.words import ColumnWords
from surrogates.support.expression import Expression
from tests.charts.studies import grid, spec, strength, with_fit
from tests.report.test_report import run, words
from tests.support import ROOT, run_study, write_study


def test_an_output_named_like_the_place_of_a_crack_is_in_the_report(tmp_path):
    shutil.copytree(ROOT / "runs" / "plate-with-hole", tmp_path, dirs_exist_ok=True)
    study = tmp_path / "study.toml"
    text = study.read_text().partition("[[fit]]")[0].replace("steps = 10", "steps = 2")
    study.write_text(text.replace("peak", "crack_x_stress"))
    finished, page = run(study, solver="calculix")
    assert "crack_x_stress [MPa]" in words(page)
    assert f"{finished.results['crack_x_stress'].max():.2f}" in words(page)


def test_the_representative_cases_are_ranked_by_a_real_capacity(tmp_path):
    tail = '[derived]\nload_factor_beam_theory = "= 1 / depth"'
    text = words(run(write_study(tmp_path, tail, criteria=["beam_theory"], depth=[600, 900]))[1])
    assert "Case 1 lowest V_beam_theory_kN" in text
    assert "crack_x_beam_theory" not in text


def test_only_the_loads_of_criteria_are_called_capacities(tmp_path):
    tail = """
        [derived]
        V_pfm_kN = "= depth / 10"
        V_wind_kN = "= depth / 20"
        [[chart]]
        name = "own"
        x = "depth"
        y = ["V_pfm_kN", "V_wind_kN"]
        [[chart]]
        name = "criteria"
        x = "depth"
        y = ["V_beam_theory_kN", "V_din_na_kN"]
    """
    study = write_study(tmp_path, tail, criteria=["beam_theory", "din_na"], f_t90k=0.5, depth=[600, 900])
    run_study(study, solver="builtin", jobs=1)
    own, criteria = (
        (tmp_path / "out" / "charts" / f"{name}.svg").read_text() for name in ("own", "criteria")
    )
    assert "Shear capacity" in criteria
    assert "din_na gives" in criteria
    assert "Shear capacity" not in own
    assert "pfm gives" not in own


def test_the_band_of_a_fit_does_not_replace_a_column_of_the_load_table():
    data = with_fit(grid(hole_ratio=[0.2, 0.4]))
    data.derived["strength_lower"] = Expression("strength / 2")
    data.results["strength_lower"] = data.results["strength"] / 2
    data.units["strength_lower"] = "MPa"
    chart = spec(y=["strength_lower", "strength"], fit="full", hold={"hole_ratio": 0.2, "moment_ratio": 2})
    rows = long_table(chart, plan_chart(chart, data), ColumnWords(chart, data.units))
    expected = strength(rows["depth [mm]"], 0.2, 2)
    assert_allclose(rows["strength_lower [MPa]"], expected / 2, rtol=1e-3)
    assert_allclose(rows["value_strength_lower [MPa]"], expected, rtol=1e-3)
