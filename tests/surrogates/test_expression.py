"""Expected values are those of Python's math module and of ordinary arithmetic."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from surrogates.formula.model import jacobian, linear_names
from surrogates.support.expression import FUNCTIONS, Expression
from surrogates.support.messages import SurrogateError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 * x^2 + 1", 19),
        ("-x**2", -9),
        ("2^x^2", 512),
        ("1 / 2", 0.5),
        ("log(x) + log10(100) + sin(pi / 2)", math.log(3) + 3),
        ("min(x, 2, 5) + max(x, 4)", 6),
        ("round(2.5) + round(-x / 2) + round(0.125, 2)", 1.13),
        ("1 < x <= 3", 1),
        ("1 < x < 2", 0),
        ("x > 5 or not x == 2", 1),
        ("10 if x > 1 and x != 4 else 20", 10),
        ("x +\n 1", 4),
        ("9**9**9", math.inf),
    ],
)
def test_value(text, expected):
    assert Expression(text).evaluate({"x": 3}) == pytest.approx(expected)


def test_names_of_mathematical_constants_are_plain_names():
    assert Expression("N * E + S / I - gamma * pi").names == {"N", "E", "S", "I", "gamma"}


@pytest.mark.parametrize(
    "text", ["min(x, 1)", "max(1, x)", "1 if x > 0 else 2", "x**0", "1**x", "not x", "x != 1", "x > 0 and 1"]
)
def test_a_missing_value_stays_missing(text):
    assert np.isnan(Expression(text).evaluate({"x": np.nan}))


def test_a_guard_hides_the_undefined_branch():
    assert Expression("log(x) if x > 0 else 7").evaluate({"x": -1}) == 7
    assert Expression("x > 0 and log(x) > 1").evaluate({"x": -1}) == 0


def test_text_is_compared_with_text():
    frame = pd.DataFrame({"bond": ["a^#", "glued", None]})
    np.testing.assert_array_equal(Expression("bond == 'a^#'").evaluate(frame), [1, 0, np.nan])
    with pytest.raises(SurrogateError, match="not a number"):
        Expression("bond + 1").evaluate(frame)
    with pytest.raises(SurrogateError, match="holds numbers"):
        Expression("x == '1'").evaluate({"x": [1.0]})


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.real",
        "np.sqrt(x)",
        "x[0]",
        "(lambda: 1)()",
        "[x for x in y]",
        "f'{x}'",
        "(y := 1)",
        "'a' * 9",
        "sqrt(x=1)",
        "sqrt(*x)",
        "sqrt(1, 2)",
        "1j",
        "None",
        "1,5 * x",
        "x # - 1",
        "1e999",
        "",
        "\0",
        pytest.param("9" * 5000, id="long number"),
        pytest.param("(" * 1000 + "x" + ")" * 1000, id="brackets"),
        pytest.param("-" * 7000 + "x", id="signs"),
        pytest.param("x+" * 3000 + "x", id="deep"),
        pytest.param("x+" * 10**5 + "x", id="long"),
    ],
)
def test_refused(text):
    with pytest.raises(SurrogateError):
        Expression(text)


def test_unknown_name_gets_a_suggestion():
    with pytest.raises(SurrogateError, match="Did you mean 'depth'"):
        Expression("dpeth").evaluate({"depth": 1})


@pytest.mark.parametrize("function", FUNCTIONS)
def test_derivatives_match_central_differences(function):
    second = ", b" if function in ("min", "max", "atan2") else ""
    expression = Expression(f"-{function}(a * x{second}) / b + x**a - (a if x > 0.5 else b**2)")
    at = {"x": np.array([0.2, 0.45, 0.9]), "a": 0.8, "b": 0.4}
    expected = [
        (expression.evaluate(at | {n: at[n] + 1e-6}) - expression.evaluate(at | {n: at[n] - 1e-6})) / 2e-6
        for n in "ab"
    ]
    np.testing.assert_allclose(jacobian(expression, at, ["a", "b"], 3).T, expected, atol=1e-7)


def test_linear_coefficients_are_recognised():
    assert linear_names(Expression("(a + b * x) * x**c / d"), list("abcd")) == ["a", "b"]


def test_the_options_load_without_the_numerical_stack():
    code = "import sys, surrogates.spec; print({'scipy', 'pandas', 'orchestrator'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
