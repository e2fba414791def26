"""A value at its limit keeps it. The expected values are those of decimal arithmetic, done by hand."""

import runpy
import shutil
import subprocess
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import surrogates
from surrogates.support.expression import Expression
from surrogates.support.limits import above, below

# In binary, 0.35 * h is a little under 245, and 0.07 * h a little over 49.
AT_700 = {
    "245 <= 0.35 * h": 1,
    "0.35 * h >= 245": 1,
    "245 > 0.35 * h": 0,
    "0.35 * h < 245": 0,
    "0.35 * h == 245": 1,
    "0.35 * h != 245": 0,
    "0.07 * h <= 49 <= 245 <= 0.35 * h": 1,
    "245 - 0.35 * h <= 0": 1,
    "-245 + 0.35 * h < 0": 0,
    "abs(0.35 * h - 245) / 2 > 0": 0,
    "not 0.35 * h - 245": 1,
    "245.0001 <= 0.35 * h": 0,
    "5 * floor(0.35 * h / 5)": 245,
    "floor(-0.07 * h)": -49,
    "floor((0.35 * h - 245) / 5)": 0,
    "floor(0.35 * h - 0.0001)": 244,
    "floor(h * 1e7 + 0.7) - h * 1e7": 0,
    "ceil(0.07 * h)": 49,
    "round(0.35 * h / 10)": 25,
    "round(0.35 * h, -1)": 250,
    "round(-1.005 * h / 700, 2)": -1.01,
}


@pytest.mark.parametrize("text", AT_700)
def test_an_expression_at_its_limit(text):
    assert Expression(text).evaluate({"h": 700}) == AT_700[text]


def test_every_share_of_every_depth():
    pairs = [(Decimal(share) / 100, depth) for share in range(1, 100) for depth in range(100, 2001, 5)]
    values = {"r": [float(r) for r, _ in pairs], "h": [h for _, h in pairs]}
    values["d"] = [float(r * h) for r, h in pairs]
    assert Expression("d <= r * h <= d and not d < r * h and d - r * h == 0").evaluate(values).all()
    assert Expression("floor(r * h)").evaluate(values).tolist() == [int(r * h) for r, h in pairs]


def test_small_numbers_and_infinity_are_still_compared():
    assert above(2e-30, 1e-30)
    assert below(5, np.inf)
    assert above(5, -np.inf)
    assert not above(np.nan, 1)
    assert Expression("1 - exp(-x)").evaluate({"x": 1e-10}) == pytest.approx(1e-10, rel=1e-5, abs=0)


@pytest.fixture(scope="module")
def stepped():
    """Each expression has its own weight, so that no two errors cancel."""
    steps = " + ".join(f"{1.1**n:.4f} * ({text})" for n, text in enumerate(AT_700))
    frame = pd.DataFrame({"h": [601, 633, 657, 689, 699.9999999999], "e": [0, 1, 2, 3, 4]})
    frame["y"] = 2 * frame.e + Expression(steps).evaluate(frame)
    spec = {"target": "y", "formula": f"c * e + {steps}", "coefficients": ["c"], "folds": 2}
    due = sum(float(f"{1.1**n:.4f}") * value for n, value in enumerate(AT_700.values()))
    return surrogates.fit(frame, spec), pytest.approx(due, rel=1e-10)


AT_THE_ENDS = {"h": 700, "e": 0.3 - 3 * 0.1}


def test_predict_and_python_agree_at_a_step_and_at_the_ends_of_the_range(tmp_path, stepped):
    fit, due = stepped
    surrogates.export(fit, "python", tmp_path / "model.py")
    module, predicted = runpy.run_path(str(tmp_path / "model.py")), fit.predict(AT_THE_ENDS).iloc[0]
    assert (predicted["predicted"], predicted["in_range"]) == (due, True)
    assert (module["predict"](**AT_THE_ENDS), module["in_range"](**AT_THE_ENDS)) == (due, True)
    assert not module["in_range"](h=700, e=-1e-6)
    assert not fit.predict({"h": 700.001, "e": 0})["in_range"][0]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice (soffice) is not installed")
def test_the_workbook_agrees_too(tmp_path, stepped):
    fit, due = stepped
    surrogates.export(fit, "xlsx", tmp_path / "fit.xlsx")
    book = load_workbook(tmp_path / "fit.xlsx")
    for label, cell in book["Fit"].iter_rows(max_col=2):
        if label.value in AT_THE_ENDS:
            cell.value = AT_THE_ENDS[label.value]
    book.save(tmp_path / "fit.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", "fit.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    sheet = load_workbook(tmp_path / "done" / "fit.xlsx", data_only=True)["Fit"]
    shown = {row[0]: row[1] for row in sheet.iter_rows(values_only=True)}
    assert (shown["predicted"], shown["in_range"]) == (due, True)
