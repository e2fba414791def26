"""Charts of designs with levels: what is joined, what is kept apart and what is held."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from orchestrator.base.errors import InputError
from tests.charts.studies import grid, plan, said, spoil, strength, study

ONE_CURVE = {"hold": {"hole_ratio": 0.2, "moment_ratio": 2}}


def assert_true_to_its_labels(plot):
    for series in plot.series:
        stated, curve = plot.held | series.keys, series.curve.dropna()
        assert_allclose(curve["value"], strength(curve["x"], stated["hole_ratio"], stated["moment_ratio"]))


@pytest.mark.parametrize(
    ("keys", "curves"),
    [
        ({"lines": "hole_ratio", "panels": "moment_ratio"}, 9),
        ({"lines": "hole_ratio"}, 9),
        ({"hold": {"moment_ratio": 4}}, 3),
        ({"where": "moment_ratio == 4"} | {"lines": "hole_ratio", "panels": "moment_ratio"}, 3),
        ({"lines": "hole_ratio", "levels": [0.4], "panels": "moment_ratio"}, 3),
        ({}, 3),
    ],
)
def test_every_curve_has_one_stated_value_of_every_input(keys, curves):
    plot = plan(grid(), **keys)
    assert len(plot.series) == curves
    assert_true_to_its_labels(plot)


def test_an_input_without_room_is_held_and_said_to_be():
    assert "Held: hole_ratio = 0.2." in said(plan(grid()))


def test_crossed_inputs_are_not_joined_even_if_their_products_all_differ():
    plot = plan(grid(depth=(300, 350, 400), hole_ratio=(0.1, 0.3), moment_ratio=[0]), x="hole_diameter")
    assert [series.curve["x"].tolist() for series in plot.series] == [[30, 35, 40], [90, 105, 120]]


@pytest.mark.parametrize("status", ["invalid", "failed", "pending", "ok"])
def test_a_case_without_a_value_is_a_gap(status):
    plot = plan(spoil(grid(), "depth == 900", status), **ONE_CURVE)
    assert plot.series[0].curve["value"].isna().tolist() == [False, False, True, False, False]
    assert "Left out, of 5 cases: 1 " in said(plot)


def test_a_number_in_a_failed_row_is_not_drawn():
    plot = plan(spoil(grid(), "depth == 900", "failed", blank=()), **ONE_CURVE)
    assert 900 not in plot.series[0].solved["x"].tolist()


def test_a_failed_case_is_a_gap_even_without_its_x():
    data = spoil(grid(), "depth == 600", "failed", blank=("strength", "hole_diameter"))
    curve = plan(data, x="hole_diameter", **ONE_CURVE).series[0].curve
    assert curve["value"].isna().tolist() == [False, True, False, False, False]


def test_a_case_that_the_design_skips_is_a_gap():
    data = grid()
    data.results = data.results.query("not (depth == 600 and hole_ratio == 0.2)")
    assert plan(data, **ONE_CURVE).series[0].curve["value"].isna().sum() == 1


def test_a_case_rejected_by_its_result_is_a_gap():
    data = grid()
    data.results.loc[data.results["depth"] == 900, "V_kN"] = 1e4
    assert plan(data, y="V_kN", where="V_kN < 1000", **ONE_CURVE).series[0].curve["value"].isna().sum() == 1


def one_at_a_time():
    rows = [("size", depth, 0.3, depth / 300) for depth in (300, 600, 1200)]
    rows += [("hole", 600, ratio, 2) for ratio in (0.1, 0.2, 0.3, 0.4)]
    table = pd.DataFrame(rows, columns=["curve", "depth", "hole_ratio", "moment_ratio"])
    return study(table.merge(pd.DataFrame({"shape": ["round", "square"]}), how="cross"))


def test_columns_of_a_cases_table_may_move_with_x_and_are_named():
    plot = plan(one_at_a_time(), where="curve == 'size'", lines="shape")
    assert [series.keys for series in plot.series] == [{"shape": "round"}, {"shape": "square"}]
    depth = np.array([300, 600, 1200])
    assert_allclose(plot.series[0].curve["value"], strength(depth, 0.3, depth / 300))
    assert "Changing together with depth: moment_ratio (1 to 4)." in said(plot)


def test_inputs_that_the_selection_fixes_are_stated():
    plot = plan(one_at_a_time(), x="hole_ratio", where="curve == 'hole'", lines="shape")
    assert plot.held == {"depth": 600, "moment_ratio": 2}


def test_inputs_that_differ_between_curves_are_stated():
    beams = pd.DataFrame({"hole_ratio": [0.1, 0.3], "depth": [300, 900]})
    data = study(beams.merge(pd.DataFrame({"moment_ratio": [0, 2, 4]}), how="cross"))
    assert "The curves also differ in depth (300 to 900 mm)." in said(
        plan(data, x="moment_ratio", lines="hole_ratio")
    )


def test_unrelated_beams_are_not_joined_unless_the_user_says_so():
    table = pd.DataFrame(
        {"depth": [300, 400, 500, 600], "hole_ratio": [0.3, 0.1, 0.4, 0.2], "moment_ratio": 0}
    )
    plot = plan(study(table))
    assert plot.series[0].curve is None
    assert "not joined: they also differ in hole_ratio" in said(plot)
    assert len(plan(study(table), along="hole_ratio").series[0].curve) == 4


def test_different_results_at_one_x_are_never_averaged():
    data = grid()
    data.varied = ["depth"]
    (series,) = plan(data).series
    assert series.curve is None
    assert_allclose(series.solved["value"], data.results["strength"])


def test_too_many_lines_are_thinned_and_said_to_be():
    plot = plan(grid(hole_ratio=np.linspace(0.1, 0.4, 31), moment_ratio=[0]), lines="hole_ratio")
    assert (len(plot.series), plot.series[-1].keys) == (12, {"hole_ratio": 0.4})
    assert "Only 12 of the 31" in said(plot)


def test_a_hundred_thousand_rows():
    data = grid(np.linspace(300, 1500, 50), np.linspace(0.1, 0.4, 40), np.linspace(0, 8, 50))
    assert_true_to_its_labels(plan(data, lines="hole_ratio"))


def test_contours_of_a_grid_leave_out_the_invalid_case():
    data = spoil(grid(), "depth == 300 and hole_ratio == 0.4")
    plot = plan(data, y="hole_ratio", z="strength")
    assert plot.panels == [(0,), (2,), (4,)]
    surface = plot.series[1].curve
    assert surface.loc[surface["value"].isna(), ["x", "y"]].to_numpy().tolist() == [[300, 0.4]]
    assert_allclose(
        surface.dropna()["value"], strength(surface["x"], surface["y"], 2)[surface["value"].notna()]
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"x": "detph"}, "Did you mean 'depth'"),
        ({"hold": {"moment_ratio": 3}}, "the cases have 0, 2 and 4"),
        ({"hold": {"width": 90}}, "the cases have 115"),
        ({"hold": {"moment_ratio": "2"}}, "without quotes"),
        ({"lines": "moment_ratio", "levels": [1]}, "no selected case has moment_ratio = 1"),
        ({"where": "depth > 9000"}, "no case meets"),
        ({"y": "status"}, "is text"),
        ({"y": ["strength", "V_kN"]}, "MPa and kN"),
        ({"table": {"x": [450]}}, "Name a 'fit'"),
        ({"fit": "power"}, "no fit 'power'"),
    ],
)
def test_refusals_name_the_cause(keys, cause):
    with pytest.raises(InputError, match=cause):
        plan(grid(), **keys)


def test_nothing_solved():
    with pytest.raises(InputError, match="45 pending"):
        plan(spoil(grid(), "depth > 0", "pending"))
