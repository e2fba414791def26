"""Fits are run backwards, and compared with roots in closed form."""

import numpy as np
import pandas as pd
import pytest

import surrogates
from surrogates import SurrogateError


def exact(formula, values):
    """Return the formula with a = 1 as a fit, for x from 1 to 5."""
    x = np.linspace(1, 5, 8)
    spec = {"target": "y", "formula": formula, "coefficients": ["a"], "fixed": {"a": 1}, "folds": 2}
    return surrogates.fit({"x": x, "y": values(x)}, spec)


def test_one_root_none_several_and_outside():
    fit = exact("a + (x - 2)**2", lambda x: 1 + (x - 2) ** 2)
    solved = fit.solve_for({"y": [5, 10, 1, 1.25, 0.5, 17, None]}, "x")
    np.testing.assert_allclose(solved.x, [4, 5, 2, np.nan, np.nan, 6, np.nan], rtol=1e-10)
    assert list(solved.solution) == [
        *["ok"] * 3,
        "several roots: x = 1.5, 2.5",
        "no root",
        "outside the range of validity",
        "no root: an input or the target is empty",
    ]
    assert list(solved.in_range) == [True] * 3 + [False] * 4


@pytest.mark.parametrize("formula", ["a / (x - 2.713)", "a if x > 2.713 else -a"])
def test_a_pole_or_a_jump_is_no_root(formula):
    assert exact(formula, np.sqrt).solve_for({"y": 0}, "x").solution[0] == "no root"


def test_a_flat_stretch_has_several_roots():
    assert "several" in exact("min(a * x, 3)", np.sqrt).solve_for({"y": 3}, "x").solution[0]


def test_a_gaussian_process(process, smooth):
    rows = smooth(5, 3).assign(a=[200, 300, 400, 600, 800], b=-0.5)
    solved = process.solve_for(rows.assign(y=process.predict(rows).predicted, a=None), "a")
    np.testing.assert_allclose(solved.a, rows.a, rtol=1e-7)


def test_at_a_level(fit_line):
    tests = pd.DataFrame({"x": [1, 2, 3, 4, 5], "y": [11, 15, 15, 20, 19]})
    fit = fit_line(fixed={"a": 10, "b": 2}, level="design", tests=tests)
    solved = fit.solve_for({"y": 16 * fit.level.factor}, "x")
    assert (solved.x[0], solved.level[0]) == (pytest.approx(3), "design")


def beams(formula):
    """Return a fit of V = depth - hole, where hole = ratio * depth."""
    rng = np.random.default_rng(0)
    rows = pd.DataFrame({"depth": rng.uniform(300, 900, 30), "ratio": rng.uniform(0.1, 0.5, 30)})
    rows = rows.assign(hole=rows.ratio * rows.depth, V=rows.depth * (1 - rows.ratio))
    spec = {"target": "V", "formula": formula, "coefficients": ["a"], "folds": 2}
    return surrogates.fit(rows, spec, tied={"hole": "ratio * depth"}, held={"width": 115})


@pytest.mark.parametrize("formula", ["a * (depth - hole)", "a * depth * (1 - ratio)"])
@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("depth", {"ratio": 0.25}),
        ("depth", {"ratio": 0.25, "hole": 99, "depth": 396}),
        ("depth", {"hole": 150}),
        ("ratio", {"depth": 600}),
        ("ratio", {"hole": 150}),
        ("hole", {"depth": 600}),
        ("hole", {"ratio": 0.25}),
    ],
)
def test_tied_inputs_move_together(formula, name, given):
    [row] = beams(formula).solve_for(given | {"V": 450}, name).to_dict("records")
    beam = {"depth": 600, "ratio": 0.25, "hole": 150}
    assert row["solution"] == "ok"
    for column in {name, *beam.keys() & row.keys()}:
        assert row[column] == pytest.approx(beam[column])


def test_a_row_that_leaves_the_conditions_says_so():
    fit = beams("a * (depth - hole)")
    assert "outside" in fit.solve_for({"V": 450, "depth": 600, "width": 90}, "hole").solution[0]
    assert "outside" in fit.solve_for({"V": 450, "depth": 600, "ratio": 0.4}, "hole").solution[0]


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("dept", {"V": 450, "ratio": 0.25}, "does not depend on 'dept'.*depth"),
        ("width", {"V": 450, "ratio": 0.25, "depth": 600}, "does not depend"),
        ("depth", {"ratio": 0.25}, "no column 'V'"),
        ("depth", {"V": 450}, "no column 'ratio'"),
        ("hole", {"V": 450, "ratio": 0.25, "depth": 600}, "Leave the one that may change"),
    ],
)
def test_refusals(name, given, message):
    with pytest.raises(SurrogateError, match=message):
        beams("a * depth * (1 - ratio)").solve_for(given, name)
