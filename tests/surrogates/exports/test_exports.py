"""Exports are run by the programs that they are meant for, and compared with `Fit.predict`."""

import ast
import runpy
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from matplotlib.mathtext import MathTextParser
from openpyxl import load_workbook

import surrogates
from surrogates.exports.maths import symbol
from surrogates.support.expression import FUNCTIONS, Expression

AWKWARD = '=1+1 """ \\input{x} $&#^_~%{ <b>*x*</b> | [a](b) Träger \N{GREEK SMALL LETTER SIGMA} 梁\n\x07end'
UNARY = [name for name in FUNCTIONS if name not in ("min", "max", "atan2")]
EVERYTHING = (
    "c1 * (" + " + ".join(f"{n + 1} * {name}(b / 3 + 0.5)" for n, name in enumerate(UNARY)) + ")"
    " + c2 * (-b**2 - (b - 2**-b**2) / (3 / (a * 1e-3)) + atan2(b, 2)"
    " + round(b, 1) + ceil(3 * b) - floor(3 * b)) + (b > 0 and log(b) < -1) * -(a - b)"
    " + (min(b, 0, pi) if -0.5 < b <= 0.4 or not a > 300 else max(b, 0.7))"
)


@pytest.fixture(scope="module")
def fits(smooth, process):
    frame = smooth(30, 0)
    spec = {
        "target": AWKWARD,
        "formula": EVERYTHING,
        "coefficients": ["c1", "c2"],
        "note": AWKWARD,
        "folds": 2,
    }
    named = frame.rename(columns={"y": AWKWARD})
    tests = smooth(9, 2, noise=0.1)
    design = {"target": "y", "level": "design", "folds": 2}
    return {
        "design": surrogates.fit(frame, design | {"method": "polynomial"}, tests=tests, units={"y": AWKWARD}),
        "design_process": surrogates.fit(frame, design | {"gp": True, "log": ["y"]}, tests=tests),
        "formula": surrogates.fit(named, spec, units={"a": AWKWARD}, origin=AWKWARD),
        "polynomial": surrogates.fit(frame, {"target": "y", "method": "polynomial", "degree": 4, "folds": 2}),
        "process": process,
        "safe": surrogates.fit(frame, {"target": "y", "gp": True, "log": [], "safe_share": 0.9, "folds": 2}),
    }


@pytest.mark.filterwarnings("ignore:The inputs lie outside")
@pytest.mark.parametrize("kind", ["formula", "polynomial", "process", "safe", "design", "design_process"])
def test_python(tmp_path, fits, smooth, kind):
    surrogates.export(fits[kind], "python", tmp_path / "model.py")
    module, frame = runpy.run_path(str(tmp_path / "model.py")), smooth(100, 1)[["a", "b"]]
    expected, rows = fits[kind].predict(frame), frame.to_dict("records")
    np.testing.assert_allclose([module["predict"](**row) for row in rows], expected.predicted, rtol=1e-9)
    assert [module["in_range"](**row) for row in rows] == expected.in_range.tolist()
    assert module["TARGET"] == fits[kind].target
    tree = ast.parse((tmp_path / "model.py").read_text(encoding="utf-8"))
    assert {node.names[0].name for node in ast.walk(tree) if isinstance(node, ast.Import)} == {
        "math",
        "warnings",
    }
    with pytest.warns(UserWarning, match="outside the range"):
        module["predict"](a=5000, b=0)
    with pytest.raises(TypeError, match="Missing inputs: b"):
        module["predict"](a=500)


def labelled(path):
    book = load_workbook(path, data_only=True)
    return {row[0]: row[1] for row in book["Fit"].iter_rows(values_only=True)}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice (soffice) is not installed")
def test_workbook_recalculated_by_libreoffice(tmp_path, fits):
    frame = pd.DataFrame({"a": [250, 640, 700, 1200, 500], "b": [-0.71, 0.23, 0.8, -0.2, None]})
    for kind, fit in fits.items():
        surrogates.export(fit, "xlsx", tmp_path / "blank.xlsx")
        book = load_workbook(tmp_path / "blank.xlsx")
        for index, row in frame.iterrows():
            for label, cell in book["Fit"].iter_rows(max_col=2):
                if label.value in ("a", "b"):
                    cell.value = None if np.isnan(row[label.value]) else row[label.value]
            book.save(tmp_path / f"{kind}{index}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "done"]
    subprocess.run([*command, *tmp_path.glob("*[0-9].xlsx")], check=True, capture_output=True, timeout=300)
    for kind, fit in fits.items():
        sheets = [labelled(tmp_path / "done" / f"{kind}{index}.xlsx") for index in frame.index]
        expected = fit.predict(frame)
        np.testing.assert_allclose(
            [each["predicted"] for each in sheets[:4]], expected.predicted[:4], rtol=1e-9
        )
        assert sheets[4]["predicted"] == "#N/A"
        assert [each["in_range"] for each in sheets] == expected.in_range.tolist()


def test_words_in_a_workbook_are_never_formulas(tmp_path, fits):
    surrogates.export(fits["formula"], "xlsx", tmp_path / "fit.xlsx")
    cells = [cell for row in load_workbook(tmp_path / "fit.xlsx")["Fit"] for cell in row]
    assert {cell.data_type for cell in cells if "Träger" in str(cell.value)} == {"s"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("kind", ["formula", "polynomial", "process", "design"])
def test_latex_compiles(tmp_path, fits, kind):
    surrogates.export(fits[kind], "latex", tmp_path / "fit.tex")
    assert "\\input" not in (tmp_path / "fit.tex").read_text(encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "fit.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout


def test_markdown_keeps_words_as_words(tmp_path, fits):
    surrogates.export(fits["formula"], "markdown", tmp_path / "fit.md")
    html = MarkdownIt().enable("table").render((tmp_path / "fit.md").read_text(encoding="utf-8"))
    note = next(line for line in html.splitlines() if "Note:" in line)
    assert r"\input{x} $&amp;#^_~%{ &lt;b&gt;*x*&lt;/b&gt; | [a](b) Träger" in note
    assert "<b>" not in html
    assert "<a " not in html


def test_matplotlib_sets_the_formula(fits):
    MathTextParser("path").parse(f"${fits['formula'].latex()}$")
    assert fits["process"].latex() is None


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a + b * x", r"2 - 3 \cdot x"),
        ("a - b * x", r"2 + 3 \cdot x"),
        ("a - (b + x)", r"2 - \left(-3 + x\right)"),
        ("a + x * b", r"2 + x \cdot \left(-3\right)"),
        ("a - b**2 * x", r"2 - \left(-3\right)^{2} \cdot x"),
        ("a + (b + x) / x", r"2 + \frac{-3 + x}{x}"),
        ("a + b / (1 + x)", r"2 - \frac{3}{1 + x}"),
        ("-(a - x) * -b", r"-\left(2 - x\right) \cdot 3"),
        ("(x**a)**b * 1e-7", r"\left(x^{2}\right)^{-3} \cdot 1 \cdot 10^{-7}"),
        ("(a / x)**b + log(x)", r"\left(\frac{2}{x}\right)^{-3} + \ln\left(x\right)"),
    ],
)
def test_signs_and_brackets(fit_line, formula, expected):
    assert fit_line(formula=formula, fixed={"a": 2, "b": -3}, folds=2).latex() == f"y = {expected}"


def test_symbols():
    assert symbol("h_w") == r"h_{\mathrm{w}}"
    assert symbol("gamma_M") == r"{\gamma}_{\mathrm{M}}"
    assert symbol("hole_ratio") == r"\mathrm{hole\_ratio}"


def test_printed_coefficients_reproduce_an_ill_conditioned_fit():
    frame = pd.DataFrame({"x": np.linspace(1000, 1100, 20)}).assign(y=lambda f: 2 + np.sin(f.x / 30))
    fit = surrogates.fit(frame, {"target": "y", "method": "polynomial", "degree": 4, "folds": 2})
    printed = {name: float(fit.model.printed(name)) for name in fit.coefficients}
    by_hand = Expression(fit.formula).evaluate({"x": frame.x, **printed})
    np.testing.assert_allclose(by_hand, fit.predict(frame).predicted, rtol=1e-4)
