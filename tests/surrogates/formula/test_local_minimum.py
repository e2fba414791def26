"""The warning of a local minimum, on NIST's certified solutions and on fits that are made to stick."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import surrogates
from surrogates.formula import least_squares

NIST = pd.read_csv(Path(__file__).with_name("nist.csv"), comment="#")
# Each formula with NIST's certified coefficients. The residuals of the first two have a small pattern.
CERTIFIED = {
    "Eckerle4": ("a / b * exp(-0.5 * ((x - c) / b)**2)", [1.5543827178, 4.0888321754, 451.54121844]),
    "Misra1a": ("a * (1 - exp(-b * x))", [238.94212918, 5.5015643181e-4]),
    "MGH09": (
        "a * (x**2 + x * b) / (x**2 + x * c + d)",
        [0.19280693458, 0.19128232873, 0.12305650693, 0.13606233068],
    ),
}
X = np.linspace(0, 10, 60)
WAVE = pd.DataFrame({"x": X, "y": 5 + np.sin(3 * X) + np.random.default_rng(0).normal(0, 0.4, len(X))})


@pytest.fixture
def fit_from(monkeypatch):
    """Return a fitter that tries no start but the given one."""
    monkeypatch.setattr(least_squares, "start_values", lambda problem, start: [])

    def fit(frame, formula, start):
        named = dict(zip("abcd", start, strict=False))
        spec = {"target": "y", "formula": formula, "coefficients": list(named), "start": named, "folds": 5}
        return surrogates.fit(frame, spec)

    return fit


@pytest.mark.parametrize("name", CERTIFIED)
def test_a_certified_solution_is_no_local_minimum(fit_from, name):
    formula, certified = CERTIFIED[name]
    fit = fit_from(NIST[NIST["set"] == name], formula, certified)
    assert list(fit.coefficients.values()) == pytest.approx(certified, rel=1e-4)
    assert "local minimum" not in fit.summary()


def test_a_wave_of_the_wrong_length(fit_from):
    assert "local minimum" in fit_from(WAVE, "a + b * sin(c * x)", [5, 1, 1]).summary()
    assert "local minimum" not in fit_from(WAVE, "a + b * sin(c * x)", [5, 1, 3]).summary()


def test_a_missed_peak_over_two_inputs(fit_from):
    x, z = np.random.default_rng(0).uniform(0, 10, (2, 120))
    frame = pd.DataFrame({"x": x, "z": z, "y": z + 9 * np.exp(-((x - 7) ** 2)) + 4 * np.exp(-((x - 2) ** 2))})
    formula = "z + 9 * exp(-(x - a)**2) + 4 * exp(-(x - b)**2)"
    assert "local minimum" in fit_from(frame, formula, [2, 7]).summary()
    assert "local minimum" not in fit_from(frame, formula, [6.5, 2.5]).summary()


def test_a_linear_fit_is_poor_but_not_stuck(fit_line):
    summary = fit_line(WAVE, folds=5).summary()
    assert "Poor fit" in summary
    assert "local minimum" not in summary


def test_missing_only_small_values_is_no_poor_fit(fit_from):
    summary = fit_from(NIST[NIST["set"] == "Eckerle4"], *CERTIFIED["Eckerle4"]).summary()
    assert "Small values of y are missed" in summary
    assert "Poor fit" not in summary
