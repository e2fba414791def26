"""The truth is the closed-form function behind the `smooth` fixture."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

import surrogates
from surrogates import SurrogateError
from surrogates.adaptive import next_points
from surrogates.data import usable_rows
from surrogates.gaussian_process.model import correlation
from surrogates.gaussian_process.training import choose

GP = {"target": "y", "inputs": ["a", "b"], "gp": True, "folds": 4}
SMOOTHNESS = {"matern_3_2": 1.5, "matern_5_2": 2.5, "squared_exponential": np.inf}


def reference(model, points):
    kernel = Matern(1.0, "fixed", nu=SMOOTHNESS[model.kernel])
    return GaussianProcessRegressor(kernel, alpha=model.noise).fit(points, np.zeros(len(points)))


@pytest.mark.parametrize(("kernel", "nu"), SMOOTHNESS.items())
def test_kernels_are_those_of_scikit_learn(kernel, nu):
    points = np.random.default_rng(0).normal(size=(6, 3))
    np.testing.assert_allclose(correlation(kernel, points, points), Matern(nu=nu)(points))


def test_fresh_points(process, smooth):
    fresh = smooth(200, 1)
    errors = process.predict(fresh).predicted / fresh.y - 1
    assert np.sqrt((errors**2).mean()) < 0.003


def test_interval_holds_noisy_rows(smooth):
    fit, fresh = surrogates.fit(smooth(120, 0, noise=0.02), GP), smooth(1000, 1, noise=0.02)
    assert 0.88 <= fresh.y.between(*fit.interval(fresh)).mean() <= 0.99
    actual = np.sqrt(((fit.predict(fresh).predicted / fresh.y - 1) ** 2).mean())
    assert fit.errors.cross_validated.rms == pytest.approx(actual, rel=0.3)


def test_duplicate_rows_and_columns_constants_and_a_target_through_zero(smooth):
    def spoiled(frame):
        return frame.assign(copy=frame.a, width=115.0, y=frame.y - 0.5)

    frame, fresh = spoiled(smooth(40, 0)), spoiled(smooth(50, 1))
    fit = surrogates.fit(pd.concat([frame, frame]), GP | {"inputs": ["a", "b", "copy", "width"]})
    assert (fit.predict(fresh).predicted - fresh.y).abs().mean() < 0.003
    assert not fit.errors.relative
    assert "a and copy" in fit.summary()
    assert not fit.predict(fresh.assign(width=140)).in_range.any()


def test_a_large_table_is_fitted_through_few_points_but_all_rows(smooth, monkeypatch):
    """Forty rows with 3 % noise could not give 0.5 %."""
    monkeypatch.setattr("surrogates.gaussian_process.training.TUNING_ROWS", 100)
    fit, fresh = surrogates.fit(smooth(5000, 0, noise=0.03), GP | {"points": 40}), smooth(200, 1)
    assert len(fit.model.points) == 40
    assert np.sqrt(((fit.predict(fresh).predicted / fresh.y - 1) ** 2).mean()) < 0.005


def test_logarithms_by_choice(smooth):
    fit = surrogates.fit(smooth(20, 0), GP | {"log": ["a"]})
    assert [fit.model.log_target, *(axis.log for axis in fit.model.axes)] == [False, True, False]
    assert np.isnan(fit.predict(pd.DataFrame({"a": [0], "b": [0]})).predicted[0])
    with pytest.raises(SurrogateError, match="no logarithm"):
        surrogates.fit(smooth(20, 0), GP | {"log": ["b"]})


def test_each_next_point_is_the_least_sure_given_those_before(process, smooth):
    """The reference is scikit-learn's posterior, recomputed after every pick."""
    candidates, model = smooth(60, 2), process.model
    size = 1.0 if model.log_target else process.predict(candidates).predicted.to_numpy()
    at = model.coordinates(process.read_inputs(candidates))
    expected = []
    for _ in range(4):
        known = np.vstack([model.points, at[expected]])
        expected.append((reference(model, known).predict(at, return_std=True)[1] / size).argmax())
    positions, largest = next_points(process, candidates, 4)
    predictions = process.predict(candidates)
    assert positions == expected
    assert largest == pytest.approx((predictions["std"] / predictions.predicted).max())


def test_next_points_skips_repeats_and_empty_rows(process, fit_line):
    candidates = pd.DataFrame({"a": [np.nan, 200, 200, 900], "b": 0.0})
    assert sorted(next_points(process, candidates, 9)[0]) in ([1, 3], [2, 3])
    with pytest.raises(SurrogateError, match="needs a Gaussian process"):
        next_points(fit_line(), candidates, 1)


def test_an_input_without_a_linear_trend_is_not_dropped():
    """The table samples the wing weight of Forrester, Sobester and Keane 2008; x4 enters by its cosine."""
    table = pd.read_csv(Path(__file__).with_name("wing_weight.csv"))
    data, _ = usable_rows(table, "y", list(table.columns.drop("y")))
    tuning = choose(data, surrogates.FitSpec(target="y", gp=True, log=["y", "x5", "x7", "x8"]))
    assert tuning.lengths[3] < 100
    assert tuning.likelihood > -140  # -207 without x4


def test_no_logarithm_is_taken_of_an_input_whose_range_starts_at_zero():
    x = np.geomspace(0.02, 8, 16)
    table, spec = pd.DataFrame({"x": x, "y": 2 + np.sqrt(x)}), {"target": "y", "inputs": ["x"], "gp": True}
    assert choose(usable_rows(table, "y", ["x"])[0], surrogates.FitSpec(**spec)).log_inputs == {"x"}
    fit = surrogates.fit(table, spec | {"ranges": {"x": [0, 8]}})
    assert fit.predict({"x": [0.0]})["predicted"][0] == pytest.approx(2, rel=0.06)
