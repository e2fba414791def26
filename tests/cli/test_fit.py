import io
import json
import runpy
from pathlib import Path

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from orchestrator.base.errors import InputError
from orchestrator.cli import fit as commands
from surrogates import SurrogateError

HERMELIN = Path(__file__).parents[2] / "orchestrator" / "validation" / "data" / "hermelin_fit_points.csv"
LINE = ["fit", "line.csv", "--target", "V", "--formula", "a + b * d", "--coefficients", "a, b"]


@pytest.fixture
def holebeam(tmp_path, monkeypatch):
    """Return a runner of the commands, in a folder with a table of V = 1 + 0.02 d."""
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text("d [mm],V [kN]\n100,3\n200,5\n250,\n300,7\n400,9\n")
    app = typer.Typer()
    for command in (commands.fit, commands.predict, commands.export):
        app.command()(command)

    def run(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    return run


def test_fit_gives_the_published_coefficients(holebeam):
    """Hermelin 2006, eq. 5.7."""
    published = {"A1": 1.0125, "A2": -1.7008, "A3": 0.7837, "A4": 0.3823, "A5": -0.2976}
    formula = "(A1 + A2*d/h_w + A3*(d/h_w)**2 + A4*h_f**2/(b_w*depth)) * X**A5"
    options = ["--formula", formula, "--coefficients", ",".join(published), "--published", "A1=1.0125"]
    result = holebeam("fit", HERMELIN, "--target", "Y", *options, "--out", "fit.json")
    assert json.loads(Path("fit.json").read_text())["coefficients"] == pytest.approx(published, abs=0.001)
    assert "1.0125" in result.stdout


def test_fit_predict_and_export(holebeam):
    assert "empty cell in 'V': line 4" in holebeam(*LINE, "--out", "fit.json").stdout
    Path("new.csv").write_text("beam,d [cm],std\nB1,15,1\nB2,50,2\nB3,,3\n")
    result = holebeam("predict", "fit.json", "new.csv")
    table = pd.read_csv(io.StringIO(result.stdout))
    assert list(table) == ["beam", "d [mm]", "std_table", "predicted", "std", "in_range"]
    assert table.predicted.tolist() == pytest.approx([4, 11, float("nan")], nan_ok=True)
    assert table.in_range.tolist() == [True, False, False]
    assert "1 of 3 rows lie outside" in result.stderr
    holebeam("export", "fit.json", "--to", "python", "--out", "model.py")
    module = runpy.run_path("model.py")
    assert module["predict"](d=150) == pytest.approx(4)
    assert module["UNITS"] == {"d": "mm", "V": "kN"}


def test_bounds_and_tests_in_other_units(holebeam):
    Path("tests.csv").write_text("d [m],V [N]\n0.1,6000\n0.2,10000\n0.3,14000\n")
    result = holebeam(*LINE, "--bounds", "b=0:", "--fixed", "a=1", "--tests", "tests.csv")
    assert "(bias) of 2.000" in result.stdout


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (["--gp"], "Choose one method"),
        (["--fixed", "a=1,5"], "NAME=VALUE"),
        (["--fixed", "a=one"], "fixed.a"),
        (["--bounds", "a=1"], "LOW:HIGH"),
        (["--loss", "best"], "'absolute'"),
        (["--units", "e=mm"], "not a column"),
        (["--group", "beam"], "line.csv: The table has no column 'beam'"),
        (["--out", "line.csv"], "would overwrite"),
    ],
)
def test_bad_options(holebeam, extra, message):
    with pytest.raises((InputError, SurrogateError), match=message):
        holebeam(*LINE, *extra)


def test_unknown_export_format(holebeam):
    holebeam(*LINE, "--out", "fit.json")
    with pytest.raises(SurrogateError, match="Did you mean 'xlsx'"):
        holebeam("export", "fit.json", "--to", "xls", "--out", "fit.xls")


def test_solve_for_at_a_level(holebeam):
    """The tests scatter evenly about V = 1 + 0.02 d, so b is 1."""
    Path("tests.csv").write_text("d [mm],V [kN]\n100,2.7\n100,3.3\n400,8.1\n400,9.9\n")
    holebeam(*LINE, "--tests", "tests.csv", "--level", "mean", "--out", "fit.json")
    Path("loads.csv").write_text("d [mm],V [N]\n,6000\n,11000\n,-5000\n")
    result = holebeam("predict", "fit.json", "loads.csv", "--solve-for", "d")
    table = pd.read_csv(io.StringIO(result.stdout))
    assert list(table["d [mm]"][:2]) == pytest.approx([250, 500])
    assert list(table["solution"]) == ["ok", "outside the range of validity", "no root"]
    assert set(table["level"]) == {"mean"}
    assert "2 of 3 rows" in result.stderr
