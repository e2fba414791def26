"""`holebeam weibull` on tables as people save them."""

import pytest
from typer.testing import CliRunner

from orchestrator.base.errors import InputError
from orchestrator.cli import app

TABLE = "series;F [kN]\nA;90,0\nA;100\nB;20,5\nA;\nA;110\n"


@pytest.fixture
def weibull(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, table=TABLE):
        (tmp_path / "tests.csv").write_text(table, encoding="utf-8")
        return CliRunner().invoke(app, ["weibull", "tests.csv", *arguments], catch_exceptions=False).stdout

    return call


def test_one_series_is_summarised_and_plotted(weibull, tmp_path):
    printed = weibull("--column", "F", "--where", "series=A")
    assert "F [kN]: 3 values, 1 empty left out" in printed
    assert "83.55" in printed  # 100 - 1.645 x 10
    assert "no fit: it needs at least 4 values" in printed
    assert (tmp_path / "tests-F-weibull.png").read_bytes().startswith(b"\x89PNG")


def test_equal_values_still_have_a_characteristic_value(weibull, tmp_path):
    printed = weibull("--column", "F", "--out", "plot.svg", table="F\n50\n50\n50\n")
    assert "do not scatter" in printed
    assert "42.718" in printed  # 50 exp(-0.05 x 25.5 / 8.1)
    assert (tmp_path / "plot.svg").exists()


@pytest.mark.parametrize(
    ("arguments", "table", "cause"),
    [
        (["--column", "serie"], TABLE, "Did you mean 'series'"),
        (["--column", "F"], "F\n3\nbroke\n4\n5\n", "line 3"),
        (["--column", "F"], "F\n3\n4\n0\n5\n", "line 4"),
        (["--column", "F", "--where", "series=B"], TABLE, "at least 3"),
        (["--column", "F", "--where", "series=Z"], TABLE, "no row is left"),
        (["--column", "F", "--where", "series"], TABLE, "COLUMN=VALUE"),
        (["--column", "F", "--fractile", "5"], TABLE, "between 0 and 1"),
        (["--column", "F", "--out", "tests.csv"], TABLE, ".png"),
        (["--column", "F", "--out", "absent/plot.png"], TABLE, "folder"),
    ],
)
def test_bad_input_is_named(weibull, arguments, table, cause):
    with pytest.raises(InputError, match=cause):
        weibull(*arguments, table=table)
