"""Levels by EN 1990 annex D. The eight tests are made up; their factors were computed separately."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import surrogates
from surrogates import SurrogateError
from surrogates.design import annex_d

TESTS = pd.DataFrame({"x": [60, 65, 66, 80, 82, 95, 70, 76], "y": [62, 71, 58, 90, 77, 104, 66, 85]})
FACTORS = {"mean": 1.0362, "characteristic": 0.8525, "design": 0.6372}
# The line y = x fits these rows best, so that each test's prediction is its x.
ROWS = pd.DataFrame({"x": [50, 50, 75, 75, 100, 100], "y": [49, 51, 74, 76, 99, 101]})


def fit_at(level, tests=TESTS, basis="", **options):
    spec = {"target": "y", "formula": "a * x", "coefficients": ["a"], "level": level}
    return surrogates.fit(ROWS, spec | options, tests=tests, basis=basis)


@pytest.mark.parametrize("level", FACTORS)
def test_factors_of_eight_tests(level):
    fit = fit_at(level)
    assert fit.level.factors == pytest.approx(FACTORS, rel=1e-4)
    assert fit.level.scatter == pytest.approx(0.0949, rel=1e-3)
    assert fit.level.gamma_M == pytest.approx(0.8525 / 0.6372, rel=2e-4)
    predictions = fit.predict({"x": [80, 120]})
    assert predictions.predicted[0] == pytest.approx(80 * FACTORS[level], rel=1e-4)
    assert (list(predictions.in_range), list(predictions.level)) == ([True, False], [level, level])
    assert not fit.warnings


def test_fractile_factors_meet_tables_d1_and_d2():
    characteristic = [annex_d.fractile_factor(annex_d.CHARACTERISTIC, n) for n in (3, 10, 30)]
    design = [annex_d.fractile_factor(annex_d.DESIGN, n) for n in (4, 10, 30)]
    assert characteristic + design == pytest.approx([3.37, 1.92, 1.73, 11.40, 4.51, 3.44], rel=0.01)


@pytest.mark.parametrize(("upper", "share"), [(False, 0.05), (True, 0.95)])
def test_factor_is_the_fractile_of_a_product_of_lognormals(upper, share):
    """With many tests, the model's error (mean 1.1, s = 0.15) times the inputs' effect (mean 1, V = 0.2)."""
    rng, sigma = np.random.default_rng(0), np.sqrt(np.log(1.04))
    draws = (
        1.1 * rng.lognormal(-(0.15**2) / 2, 0.15, 400_000) * rng.lognormal(-(sigma**2) / 2, sigma, 400_000)
    )
    k = stats.norm.ppf(0.95)
    factor = annex_d.level_factor(1.1, 0.15, annex_d.input_log_scatter(0.2), k, k, upper)
    assert factor == pytest.approx(np.quantile(draws, share), rel=3e-3)


def test_scatter_of_the_inputs():
    """By hand: q^2 = ln 1.01, Q = 0.13768, k_dn = 4.7853 sqrt(9/8), and the exponent is -0.5612."""
    assert fit_at("design", input_scatter=0.1).level.factor == pytest.approx(
        1.0362 * np.exp(-0.5612), rel=1e-3
    )


def test_a_stress_gets_upper_fractiles():
    """Both fractiles lie equally far from the median, b exp(-s^2 / 2)."""
    level = fit_at("design", unsafe="under").level
    median = 1.0362 * np.exp(-(0.0949**2) / 2)
    assert level.factor == pytest.approx(median**2 / 0.6372, rel=1e-3)
    assert level.gamma_M == pytest.approx(0.8525 / 0.6372, rel=2e-4)


@pytest.mark.parametrize("model", [{"method": "power_law"}, {"gp": True}])
def test_the_factor_scales_std_and_interval_but_not_the_errors(line, model):
    spec, tests = (
        {"target": "y", "folds": 2, **model},
        line[::5].assign(y=lambda f: f.y * (TESTS.y / TESTS.x).values),
    )
    plain, design = surrogates.fit(line, spec), surrogates.fit(line, spec | {"level": "design"}, tests=tests)
    factor, columns = design.level.factor, ["predicted", "std"]
    assert factor < 0.8
    np.testing.assert_allclose(
        design.predict(line)[columns], factor * plain.predict(line)[columns], rtol=1e-9
    )
    np.testing.assert_allclose(design.interval(line), factor * np.array(plain.interval(line)), rtol=1e-9)
    assert design.errors == plain.errors


@pytest.mark.parametrize(
    ("level", "options", "message"),
    [
        ("design", {"tests": None}, "found from tests"),
        ("design", {"tests": TESTS[:3]}, "at least 4 usable tests"),
        ("characteristic", {"tests": TESTS[:2]}, "at least 3 usable tests"),
        ("mean", {"tests": TESTS.assign(y=TESTS.y - 58)}, "positive"),
        ("mean", {"tests": TESTS.replace(104, 104000)}, "wrong number or unit"),
        ("design", {"safe_share": 0.9}, "both scale"),
        ("design", {"input_scatter": 10}, "less than 1"),
        (None, {"input_scatter": 0.1}, "only with a 'level'"),
        ("ultimate", {}, "'mean', 'characteristic' or 'design'"),
    ],
)
def test_refusals(level, options, message):
    with pytest.raises(SurrogateError, match=message):
        fit_at(level, **options)


def test_three_tests_give_no_design_factor():
    fit = fit_at("characteristic", TESTS[:3])
    assert (list(fit.level.factors), fit.level.gamma_M) == (["mean", "characteristic"], None)
    assert "too few tests for a design factor" in fit.summary()


def test_doubtful_tests_are_warned_of():
    assert "scatter by only 0.0 %" in fit_at("design", TESTS.assign(y=TESTS.x)).summary()
    assert "same quantity" in fit_at("design", TESTS.assign(y=1000 * TESTS.y)).summary()
    # One large, strong beam decides b, and many small ones are weaker.
    uneven = pd.DataFrame({"x": [50] * 30 + [1000], "y": [*np.linspace(45, 55, 30), 1400]})
    assert "30 of 31 tests lie on the unsafe side" in fit_at("characteristic", uneven).summary()


@pytest.mark.parametrize("level", FACTORS)
def test_the_basis_is_true_at_each_level(level):
    from orchestrator.models.beam.columns import kinds_of_load

    summary = fit_at(level, basis=kinds_of_load(["V_pfm_kN"], pd.DataFrame())).summary()
    assert "Before the factor from tests: pfm gives mean" in summary
    assert ("not design values" in summary) == (level != "design")


@pytest.mark.parametrize("to", ["python", "latex", "markdown"])
def test_exports_state_the_level(tmp_path, to):
    surrogates.export(fit_at("design"), to, tmp_path / "export")
    text = (tmp_path / "export").read_text(encoding="utf-8")
    for part in ("Design values", "1.0362", "0.0949", "1.337", "moisture", "from memory", "104"):
        assert part in text
    assert all(repr(value) in text for value in fit_at("design").coefficients.values())


def test_the_python_export_has_the_tests(tmp_path):
    surrogates.export(fit_at("design"), "python", tmp_path / "model.py")
    level = runpy.run_path(str(tmp_path / "model.py"))["LEVEL"]
    assert (level["name"], level["measured"]) == ("design", list(TESTS.y))
    assert level["predicted"] == pytest.approx(list(TESTS.x))


def test_only_a_file_with_a_level_is_of_version_2(tmp_path):
    path = tmp_path / "fit.json"
    fit_at(None).save(path)
    document = json.loads(path.read_text())
    assert (document["version"], "level" in document) == (1, False)
    fit_at("design").save(path)
    document = json.loads(path.read_text())
    assert document["version"] == 2
    assert surrogates.load_fit(path).summary() == fit_at("design").summary()
    for level in (None, document["level"] | {"name": "mean"}):
        path.write_text(json.dumps(document | {"level": level}))
        with pytest.raises(SurrogateError, match="was edited"):
            surrogates.load_fit(path)
