import numpy as np
import pandas as pd
import pytest

from surrogates import SurrogateError


def test_rounding_refits_the_rest(fit_line):
    """2.46 x rounds to 2.5 x, which is 4 too much near x = 100; the intercept must make up for it."""
    x = np.linspace(99, 101, 11)
    fit = fit_line(pd.DataFrame({"x": x, "y": 7.3 + 2.46 * x}), digits=2)
    assert fit.coefficients == {"a": 3.3, "b": 2.5}
    assert fit.predict(pd.DataFrame({"x": [100]})).predicted[0] == pytest.approx(253.3)


def test_rounding_that_spoils_the_fit_is_reported(fit_line):
    assert "Allow more digits" in fit_line(formula="a * x**b", digits=1, folds=2).summary()


@pytest.mark.parametrize(
    ("share", "unsafe", "rows"), [(0.9, "over", 36), (1, "over", 40), (0.9, "under", 36)]
)
def test_safe_side(line, fit_line, share, unsafe, rows):
    fit = fit_line(safe_share=share, unsafe=unsafe, folds=4)
    margin = (line.y - fit.predict(line).predicted) * (1 if unsafe == "over" else -1)
    assert (margin >= 0).sum() == rows
    assert fit.errors.fitted.unsafe_share == pytest.approx(1 - rows / 40)
    assert fit.formula == "k_safe * (a + b * x)"
    np.testing.assert_allclose(fit.interval(line), fit_line().interval(line))


def test_calibration(fit_line):
    """EN 14358 by hand: ln ratios -0.2, 0, 0.2 have a deviation of 0.2, and k_s(3) = 25.5 / 8.1."""
    ratios = np.exp([-0.2, 0, 0.2])
    tests = pd.DataFrame({"x": [1, 2, 6, 3], "measured": [*(ratios * [12, 14, 22]), None]})
    fit = fit_line(tests=tests, tests_target="measured", fixed={"a": 10, "b": 2})
    assert fit.calibration.bias == pytest.approx(1.013378, abs=1e-6)
    assert fit.calibration.scatter == pytest.approx(0.19901, abs=1e-4)
    assert fit.calibration.characteristic_factor == pytest.approx(np.exp(-0.2 * 25.5 / 8.1))
    assert "1 of 3 tests lie outside" in fit.summary()
    assert "Tests: 1 of 4 rows left out" in fit.summary()
    with pytest.raises(SurrogateError, match="at least 3 usable tests"):
        fit_line(tests=tests[:2], tests_target="measured")


def test_calibration_assumes_a_scatter_of_at_least_five_per_cent(fit_line):
    fit = fit_line(tests=pd.DataFrame({"x": [1, 2, 3], "y": [12, 14, 16]}), fixed={"a": 10, "b": 2})
    assert fit.calibration.characteristic_factor == pytest.approx(np.exp(-0.05 * 25.5 / 8.1))


def test_sobol_indices_of_the_ishigami_function(fit_line):
    """Ishigami and Homma 1990, with a = 7 and b = 0.1; its indices are known in closed form."""
    frame = pd.DataFrame(np.random.default_rng(0).uniform(-np.pi, np.pi, (30, 3)), columns=["p", "q", "r"])
    frame["y"] = np.sin(frame.p) * (1 + 0.1 * frame.r**4) + 7 * np.sin(frame.q) ** 2
    fit = fit_line(
        frame,
        formula="sin(p) + a * sin(q)**2 + b * r**4 * sin(p)",
        ranges=dict.fromkeys("pqr", (-np.pi, np.pi)),
        sensitivity=True,
    )
    found = [(index.first_order, index.total) for index in fit.sensitivity.values()]
    np.testing.assert_allclose(found, [(0.314, 0.558), (0.442, 0.442), (0, 0.244)], atol=0.01)


def test_a_single_input_causes_all_the_variance(fit_line):
    assert fit_line(sensitivity=True).sensitivity["x"].total == pytest.approx(1, abs=0.01)
