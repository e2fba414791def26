"""Charts whose curves come from a fit, against the closed form behind the cases."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import surrogates
from orchestrator.base.errors import InputError
from orchestrator.charts.data import ChartData
from surrogates.support.expression import Expression
from tests.charts.studies import (
    POWER,
    capacity,
    grid,
    plan,
    said,
    sobol,
    spoil,
    strength,
    study,
    with_fit,
)


@pytest.fixture(scope="module")
def sampled():
    return with_fit(with_fit(sobol(), "power", POWER))


def drawn(series):
    curve = series.curve.dropna(subset="value")
    assert len(curve) > 20
    return curve


def test_a_fit_that_lacks_the_lines_gives_way_to_gaussian_processes():
    plot = plan(with_fit(sobol(moment_ratio=(0, 4)), "power", POWER), lines="moment_ratio")
    assert "Gaussian processes fitted for this chart" in said(plot)
    assert f"Held: hole_ratio = {plot.held['hole_ratio']}." in said(plot)
    for series, moment_ratio in zip(plot.series, (0, 4), strict=True):
        curve = drawn(series)
        assert_allclose(
            curve["value"], strength(curve["x"], plot.held["hole_ratio"], moment_ratio), rtol=2e-3
        )
        assert ((curve["lower"] < curve["value"]) & (curve["value"] < curve["upper"])).all()


def test_a_gaussian_process_respects_a_held_level():
    plot = plan(sobol(), hold={"moment_ratio": 4, "hole_ratio": 0.3})
    curve = drawn(plot.series[0])
    assert_allclose(curve["value"], strength(curve["x"], 0.3, 4), rtol=2e-3)
    assert "does not depend" not in said(plot)


def test_the_best_covering_fit_is_chosen(sampled):
    assert {series.source for series in plan(sampled).series} == {"fit full"}


def test_a_named_fit_that_ignores_the_lines_is_refused(sampled):
    with pytest.raises(InputError, match="does not depend on 'moment_ratio'"):
        plan(sampled, lines="moment_ratio", fit="power")


@pytest.mark.parametrize("keys", [{}, {"hold": {"moment_ratio": 4}}, {"where": "moment_ratio == 4"}])
def test_what_a_named_fit_ignores_is_stated(sampled, keys):
    assert "does not depend on moment_ratio (0 to 4)" in said(plan(sampled, fit="power", **keys))


def test_a_fit_of_other_rows_is_measured_on_these():
    data = with_fit(sobol(), "power", POWER, rows="moment_ratio == 0")
    assert "misses cases selected here by up to 20 %" in said(plan(data, fit="power"))


def test_cases_off_the_slice_are_only_nearby(sampled):
    (series,) = plan(sampled, hold={"hole_ratio": 0.3, "moment_ratio": 2}).series
    assert series.solved.empty
    near = sampled.results.loc[series.nearby.index]
    assert len(near)
    assert (near["moment_ratio"] == 2).all()
    assert ((near["hole_ratio"] - 0.3).abs() < 0.05 * 0.35).all()


def test_a_derived_axis_and_a_result_behind_the_target(sampled):
    plot = plan(
        sampled, x="hole_diameter", y="V_kN", lines="depth", levels=[600, 1200], hold={"moment_ratio": 3}
    )
    for series, depth in zip(plot.series, (600, 1200), strict=True):
        curve = drawn(series)
        assert_allclose(curve["value"], capacity(depth, curve["x"] / depth, 3), rtol=1e-6)
        assert (curve["x"] / depth).between(0.1, 0.45).all()


def test_a_quantity_derived_from_the_target():
    formula = "A1 * (depth / 600)**A2 * (1 - hole_ratio)**A3"
    data = with_fit(sobol(moment_ratio=[0]), "V", formula, target="V_kN")
    curve = drawn(plan(data, hold={"hole_diameter": 200}).series[0])
    assert_allclose(curve["value"], strength(curve["x"], 200 / curve["x"], 0), rtol=1e-6)
    assert not curve.loc[curve["x"] < 200 / 0.45, "inside"].any()


def test_a_held_derived_level_holds_between_the_cases():
    data = with_fit(grid(depth=(300, 600, 1200)))
    curve = drawn(plan(data, fit="full", hold={"hole_diameter": 120, "moment_ratio": 0}).series[0])
    assert_allclose(curve["value"], strength(curve["x"], 120 / curve["x"], 0), rtol=1e-6)


def test_a_column_that_copies_an_input_follows_it():
    data = sobol(moment_ratio=[0])
    data.results["hole_height"] = data.results["hole_diameter"]
    with_fit(data, "copy", POWER.replace("hole_ratio", "hole_height / depth"))
    curve = drawn(plan(data, fit="copy", hold={"hole_ratio": 0.3}).series[0])
    assert_allclose(curve["value"], strength(curve["x"], 0.3, 0), rtol=1e-6)


def test_a_fit_over_a_result_is_refused():
    data = with_fit(sobol(moment_ratio=[0]), "odd", "A1 * V_kN**A2 * depth**A3")
    with pytest.raises(InputError, match="'V_kN', which the model computes"):
        plan(data, fit="odd")


def test_outside_the_range_is_marked_or_hidden(sampled):
    keys = {"lines": "hole_ratio", "levels": [0.3, 0.6], "hold": {"moment_ratio": 0}, "x_range": [100, 2000]}
    within, beyond = plan(sampled, **keys).series
    low, high = sampled.fits["full"].ranges["depth"]
    assert within.curve["inside"].tolist() == within.curve["x"].between(low, high).tolist()
    assert not beyond.curve["inside"].any()
    within, beyond = plan(sampled, outside="hide", **keys).series
    assert within.curve["value"].notna().tolist() == within.curve["inside"].tolist()
    assert beyond.curve["value"].isna().all()
    with pytest.raises(InputError, match="outside the range of validity"):
        plan(sampled, hold={"hole_ratio": 0.6})


def test_a_fit_does_not_cross_invalid_cases_and_marks_failed_ones():
    data = with_fit(spoil(spoil(grid(), "depth == 600"), "depth == 1200", "failed"))
    curve = plan(data, fit="full", hold={"hole_ratio": 0.2, "moment_ratio": 0}).series[0].curve.set_index("x")
    assert np.isnan(curve.loc[600, "value"])
    assert curve.loc[[900, 1200], "inside"].tolist() == [True, False]


def test_a_corner_that_the_design_leaves_out_is_outside():
    data = sobol(64, [0])
    data.results = data.results.query("hole_diameter >= 150")
    curve = plan(with_fit(data, "power", POWER), hold={"hole_ratio": 0.2}).series[0].curve
    assert not curve.loc[curve["x"] * 0.2 < 140, "inside"].any()
    assert curve.loc[curve["x"] * 0.2 > 170, "inside"].all()


def test_contours_over_a_derived_axis(sampled):
    surface = drawn(plan(sampled, y="hole_diameter", z="V_kN", hold={"moment_ratio": 2}).series[0])
    assert_allclose(surface["value"], capacity(surface["x"], surface["y"] / surface["x"], 2), rtol=1e-6)


def test_too_few_samples_give_a_scatter_and_cannot_be_held():
    plot = plan(sobol(8), lines="moment_ratio")
    assert [(series.curve, len(series.solved)) for series in plot.series] == [(None, 8)] * 3
    assert "Too few cases" in said(plot)
    with pytest.raises(InputError, match="only a fit can hold it"):
        plan(sobol(8), hold={"hole_ratio": 0.3})


def test_a_scatter_sorts_a_sampled_input_into_classes(sampled):
    plot = plan(sampled, kind="scatter", lines="hole_ratio", levels=[0.3])
    assert [len(series.solved) for series in plot.series] == [
        (sampled.results["hole_ratio"] < 0.3).sum(),
        (sampled.results["hole_ratio"] >= 0.3).sum(),
    ]


def test_a_dense_scatter_is_thinned_in_the_picture_only():
    data = sobol(2048)
    plot = plan(data, kind="scatter")
    (series,) = plot.series
    assert len(series.solved) < len(series.table) == len(data.results)
    assert series.solved["value"].min() == pytest.approx(data.results["strength"].min())
    assert "random sample" in said(plot)


def test_columns_that_move_together_do_so_along_a_fit():
    depth = np.array([300, 500, 800, 1000, 1300, 1500])
    data = study(pd.DataFrame({"depth": depth, "hole_ratio": 0.1 + depth / 5000, "moment_ratio": 0}))
    data.fits = with_fit(grid()).fits
    curve = drawn(plan(data, fit="full").series[0])
    assert_allclose(curve["value"], strength(curve["x"], 0.1 + curve["x"] / 5000, 0), rtol=1e-6)


def test_hermelins_equation_over_its_own_points():
    folder = files("orchestrator.validation") / "data"
    table = pd.read_csv(folder / "hermelin_fit_points.csv").assign(status="ok")
    table["f_t"] = np.sqrt(table["X"] * 5748 * 3.494 / table["h_w"]).round()
    derived = {"X": Expression("h_w * f_t**2 / (5748 * 3.494)")}
    table["X"] = derived["X"].evaluate(table)
    formula = "(A1 + A2 * d / h_w + A3 * (d / h_w)**2 + A4 * h_f**2 / (b_w * depth)) * X**A5"
    fit = surrogates.fit(
        table, {"target": "Y", "formula": formula, "coefficients": [f"A{i}" for i in range(1, 6)]}
    )
    data = ChartData(table, {}, {"five": fit}, ["beam", "d", "h_w", "depth", "f_t"], [], derived, folder)
    plot = plan(data, x="X", y="Y", lines="beam", fit="five", tests="hermelin_fit_points.csv")

    assert [len(series.solved) for series in plot.series] == [10, 10, 10, 9, 10]
    for series in plot.series:
        beam, curve = table[table["beam"] == series.keys["beam"]], drawn(series)
        ratio, depth = (beam["d"] / beam["h_w"]).iloc[0], beam["depth"].iloc[0]
        bracket = 1.0125 - 1.7008 * ratio + 0.7837 * ratio**2 + 0.3823 * 47**2 / (8 * depth)
        assert_allclose(curve["value"], bracket * curve["x"] ** -0.2976, rtol=2e-3)
        assert_allclose(curve["x"].iloc[[0, -1]], [beam["X"].min(), beam["X"].max()])
        assert curve["inside"].all()
        assert [len(marks.points) for marks in plot.marks if marks.series is series] == [len(beam)]
