import numpy as np
import pandas as pd
import pytest
from scipy import stats

import surrogates
from surrogates import SurrogateError
from surrogates.support.expression import Expression


def test_hermelin_equation(hermelin):
    """Hermelin 2006, eq. 5.7, whose largest error on its own points is 14.1 %."""
    published = {"A1": 1.0125, "A2": -1.7008, "A3": 0.7837, "A4": 0.3823, "A5": -0.2976}
    formula = "(A1 + A2*d/h_w + A3*(d/h_w)**2 + A4*h_f**2/(b_w*depth)) * X**A5"
    fit = surrogates.fit(hermelin, {"target": "Y", "formula": formula, "coefficients": list(published)})
    assert fit.coefficients == pytest.approx(published, abs=0.001)
    assert fit.errors.fitted.worst == pytest.approx(0.141, abs=0.001)


@pytest.mark.parametrize(
    ("formula", "true", "span"),
    [
        ("a * (1 - exp(-b * x))", {"a": 240, "b": 5.5e-4}, (80, 760)),
        ("a * exp(b * x**2)", {"a": 1e9, "b": -1e-8}, (1e3, 1.5e4)),
        ("a / (1 + exp(b - c * x))", {"a": 72, "b": 2.6, "c": 0.067}, (9, 79)),
        ("a * min(1, (b / x)**c)", {"a": 3, "b": 450, "c": 0.5}, (100, 2000)),
        ("a + b * log(x - c)", {"a": 2, "b": 1.7, "c": 280}, (300, 1500)),
    ],
)
def test_known_coefficients_are_recovered_without_start_values(formula, true, span):
    frame = pd.DataFrame({"x": np.linspace(*span, 30)})
    frame["y"] = Expression(formula).evaluate({"x": frame.x, **true})
    fit = surrogates.fit(frame, {"target": "y", "formula": formula, "coefficients": list(true), "folds": 2})
    assert fit.coefficients == pytest.approx(true, rel=1e-6)


def test_straight_line_matches_the_textbook(line, fit_line):
    """Standard errors from linregress; prediction interval and leave-one-out errors in closed form."""
    fit, expected = fit_line(), stats.linregress(line.x, line.y)
    assert fit.model.standard_errors == pytest.approx({"a": expected.intercept_stderr, "b": expected.stderr})
    mean = expected.intercept + expected.slope * line.x
    leverage = 1 / 40 + (line.x - line.x.mean()) ** 2 / (40 * line.x.var(ddof=0))
    std = np.sqrt(((line.y - mean) ** 2).sum() / 38 * (1 + leverage))
    np.testing.assert_allclose(fit.interval(line, 0.9)[1], mean + stats.t.ppf(0.95, 38) * std)
    left_out = (mean - line.y) / (1 - leverage) / line.y
    assert fit.errors.cross_validated.rms == pytest.approx(np.sqrt((left_out**2).mean()))
    assert fit.errors.cross_validated.unsafe_share == (left_out > 0).mean()
    assert fit.errors.cross_validated.worst_unsafe == pytest.approx(left_out.max())
    assert fit.warnings == []


def test_relative_loss_is_weighted_least_squares(line, fit_line):
    b, a = np.polyfit(line.x, line.y, 1, w=1 / line.y)
    assert fit_line(loss="relative").coefficients == pytest.approx({"a": a, "b": b})


@pytest.mark.parametrize("rows", [21, 1001])
def test_worst_case_line_through_a_parabola(fit_line, rows):
    """Chebyshev: the best line through x^2 on [0, 1] is x - 1/8."""
    x = np.linspace(0, 1, rows)
    fit = fit_line(pd.DataFrame({"x": x, "y": x**2}), loss="worst_absolute", folds=2)
    assert fit.coefficients == pytest.approx({"a": -0.125, "b": 1}, abs=1e-5)


def test_worst_relative_error_of_a_proportion(line, fit_line):
    """The two extreme ratios y/x are missed equally by their harmonic mean."""
    ratios = line.y / line.x
    fit = fit_line(formula="a * x", coefficients=["a"], loss="worst", folds=2)
    assert fit.coefficients["a"] == pytest.approx(stats.hmean([ratios.min(), ratios.max()]), rel=1e-5)


def test_fixed_and_bounded_coefficients(line, fit_line):
    """With the slope held, the best intercept is the mean remainder, or its mid-range in the worst case."""
    rest = line.y - 1.5 * line.x
    assert fit_line(fixed={"b": 1.5}).coefficients == pytest.approx({"a": rest.mean(), "b": 1.5})
    bounded = fit_line(bounds={"b": (0, 1.5)}, folds=2)
    assert bounded.coefficients == pytest.approx({"a": rest.mean(), "b": 1.5})
    assert "A bound holds b" in bounded.summary()
    worst = fit_line(bounds={"b": (0, 1.5)}, loss="worst_absolute", folds=2)
    assert worst.coefficients == pytest.approx({"a": (rest.min() + rest.max()) / 2, "b": 1.5}, rel=1e-5)


def test_a_formula_with_every_coefficient_fixed_is_only_judged(line, fit_line):
    fit = fit_line(fixed={"a": 10, "b": 2})
    assert fit.errors.fitted.worst == pytest.approx(((10 + 2 * line.x) / line.y - 1).abs().max())


def test_coefficients_that_cannot_be_told_apart(fit_line):
    fit = fit_line(formula="a + b * c * x", coefficients=["a", "b", "c"], folds=2)
    assert "cannot tell b, c apart" in fit.warnings[0]
    assert [error is None for error in fit.model.standard_errors.values()] == [False, True, True]


def test_forms_by_name(smooth):
    frame = smooth(30, 0).assign(c=lambda f: f.b + 2, width=115.0)
    options = {"target": "y", "inputs": ["a", "c", "width"], "folds": 2}
    power = surrogates.fit(
        frame.assign(y=3 * frame.a**-0.2 * frame.c**1.5), options | {"method": "power_law"}
    )
    assert list(power.coefficients.values()) == pytest.approx([3, -0.2, 1.5])
    square = surrogates.fit(frame.assign(y=(frame.a + frame.c) ** 2), options | {"method": "polynomial"})
    assert list(square.coefficients.values()) == pytest.approx([0, 0, 0, 1, 2, 1], abs=1e-6)
    with pytest.raises(SurrogateError, match="positive inputs, but 'b'"):
        surrogates.fit(frame, {"target": "y", "inputs": ["b"], "method": "power_law"})


def test_leaving_out_a_group(line, fit_line):
    frame = line.assign(beam=np.where(line.x < 3, "short", "long"))
    errors = []
    for _, held in frame.groupby("beam"):
        rest = frame.drop(held.index)
        errors.extend(np.polyval(np.polyfit(rest.x, rest.y, 1), held.x) / held.y - 1)
    fit = fit_line(frame, group="beam")
    assert fit.errors.cross_validated.worst == pytest.approx(np.abs(errors).max())
    assert fit.errors.method == "leaving out one beam at a time"


def test_a_copy_of_a_row_does_not_vouch_for_it(line, fit_line):
    twice = fit_line(pd.concat([line[:12]] * 2))
    assert twice.errors.cross_validated.rms == pytest.approx(fit_line(line[:12]).errors.cross_validated.rms)


def test_a_descent_that_runs_out_of_steps_is_an_error(fit_line, monkeypatch):
    monkeypatch.setattr("surrogates.formula.least_squares.MAX_EVALUATIONS", 1)
    x = np.linspace(1, 5, 2000)
    with pytest.raises(SurrogateError, match="did not converge"):
        fit_line(pd.DataFrame({"x": x, "y": 1 + x}), formula="a * x**b")
