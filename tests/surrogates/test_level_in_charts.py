"""A chart and its load table apply the factor of a fit's level, and name the level."""

import numpy as np
import pandas as pd
import pytest

import surrogates
from orchestrator.charts.chart import draw_chart, plan_chart
from orchestrator.charts.data import ChartData
from orchestrator.models.beam.columns import kinds_of_load
from orchestrator.report.fits import fit_section
from orchestrator.study.file.chart_spec import ChartSpec

LOAD = "V_pfm_kN"
DESIGN_FACTOR = 0.6372  # of these tests; see test_levels.py
TESTS = pd.DataFrame({"x": [60, 65, 66, 80, 82, 95, 70, 76], LOAD: [62, 71, 58, 90, 77, 104, 66, 85]})


@pytest.fixture(scope="module")
def data():
    x = np.linspace(50, 100, 11)
    results = pd.DataFrame({"x": x, LOAD: x, "status": "ok"})
    spec = {"name": "code", "target": LOAD, "formula": "a * x", "coefficients": ["a"], "level": "design"}
    fits = {"code": surrogates.fit(results, spec, tests=TESTS)}
    return ChartData(
        results,
        {LOAD: "kN"},
        fits,
        varied=["x"],
        sampled=["x"],
        basis=lambda names: kinds_of_load(names, pd.DataFrame()),
    )


def test_a_chart_of_design_values(tmp_path, data):
    drawn = draw_chart(ChartSpec(name="c", x="x", y=LOAD, fit="code", table={"digits": 6}), data, tmp_path)
    table, notes = pd.read_csv(tmp_path / "c.csv"), " ".join(drawn.notes)
    np.testing.assert_allclose(table[f"{LOAD} [kN]"], DESIGN_FACTOR * table["x"], rtol=1e-4)
    assert set(table["source"]) == {"fit code, design level"}
    assert "Design values" in notes
    assert "not design values" not in notes
    assert "misses" not in notes


def test_cases_without_the_factor_are_not_drawn_among_design_values(data):
    [series] = plan_chart(ChartSpec(name="c", x="x", y=LOAD, fit="code"), data).series
    assert series.solved.empty
    assert series.nearby.empty


def test_a_chart_uses_a_level_only_by_name(data):
    plot = plan_chart(ChartSpec(name="c", x="x", y=LOAD), data)
    assert [series.source for series in plot.series] == ["Gaussian process"]
    assert "not design values" in plot.notes[-1]


def test_the_report_shows_the_factor_and_the_tests(data):
    section = fit_section(data.fits["code"])
    assert "0.6372" in section.terms[0].latex
    assert section.plot_of_tests.startswith("data:image/svg")
