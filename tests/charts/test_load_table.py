import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openpyxl import load_workbook

from orchestrator.charts.chart import plan_chart
from orchestrator.charts.load_table import rounded, write_load_table
from orchestrator.charts.words import ColumnWords
from orchestrator.study.file.chart_spec import LoadTableSpec
from orchestrator.tables.files import read_table
from tests.charts.studies import capacity, grid, sobol, spec, spoil, strength, with_fit


def tables(folder, data, **keys):
    chart = spec(**keys)
    csv, workbook = write_load_table(chart, plan_chart(chart, data), ColumnWords(chart, data.units), folder)
    return read_table(csv), load_workbook(workbook)["Load table"]


def block(sheet):
    rows = list(sheet.values)
    start = next(index for index, row in enumerate(rows) if row[0] == "depth [mm]")
    return (
        pd.DataFrame(rows[start + 1 :], columns=rows[start])
        .dropna(subset="depth [mm]")
        .set_index("depth [mm]")
    )


def test_each_row_states_all_that_its_value_depends_on(tmp_path):
    csv, sheet = tables(tmp_path, with_fit(sobol()), y="V_kN", lines="moment_ratio")
    rows = csv.frame.dropna()
    assert len(rows) >= 30
    assert (rows["depth"] % 100 == 0).all()
    assert_allclose(
        rows["V_kN"], capacity(rows["depth"], rows["hole_ratio"], rows["moment_ratio"]), rtol=5e-4
    )
    assert (csv.units["V_kN"], set(rows["source"])) == ("kN", {"fit full"})
    expected = capacity(900, rows["hole_ratio"].iloc[0], 4)
    assert block(sheet).loc[900, "moment_ratio = 4"] == pytest.approx(expected, rel=5e-4)


def test_no_number_outside_the_range_of_validity(tmp_path):
    keys = {"hold": {"hole_ratio": 0.3, "moment_ratio": 0}, "table": {"x": [200, 630, 1800]}}
    csv, sheet = tables(tmp_path, with_fit(sobol()), x_range=[100, 2000], **keys)
    assert csv.frame[["strength", "strength_lower"]].notna().any(axis=1).tolist() == [False, True, False]
    assert block(sheet).iloc[:, 0].notna().tolist() == [False, True, False]


def test_a_single_case_is_not_spread_over_the_table(tmp_path):
    data = with_fit(grid(moment_ratio=(0, 4)))
    data.results = data.results.query("moment_ratio == 0 or depth == 600")
    keys = {"x": "hole_diameter", "lines": "moment_ratio", "hold": {"hole_ratio": 0.2}, "fit": "full"}
    rows = tables(tmp_path, data, **keys)[0].frame.dropna()
    assert rows.loc[rows["moment_ratio"] == 4, "hole_diameter"].tolist() == [120]


def test_an_invalid_case_is_an_empty_cell(tmp_path):
    data = spoil(grid(hole_ratio=[0.2]), "depth == 600 and moment_ratio == 2")
    row = block(tables(tmp_path, data, lines="moment_ratio")[1]).loc[600]
    assert row.isna().tolist() == [False, True, False]


def test_several_quantities_share_their_rows(tmp_path):
    data = grid()
    data.results["twice"] = 2 * data.results["strength"].where(data.results["depth"] > 300)
    rows = tables(tmp_path, data, y=["twice", "strength"], lines="hole_ratio")[0].frame
    assert_allclose(
        rows["strength"], strength(rows["depth"], rows["hole_ratio"], rows["moment_ratio"]), rtol=5e-4
    )
    assert_allclose(rows["twice"], 2 * rows["strength"].where(rows["depth"] > 300), rtol=1e-3)
    assert rows["depth"].iloc[:5].is_monotonic_increasing


def test_a_contour_chart_is_tabulated_over_both_axes(tmp_path):
    sheet = tables(tmp_path, grid(moment_ratio=[0]), y="hole_ratio", z="strength")[1]
    assert block(sheet).loc[1200, "hole_ratio = 0.4"] == pytest.approx(strength(1200, 0.4, 0), rel=5e-4)


def test_text_never_becomes_a_formula(tmp_path):
    data = grid(hole_ratio=[0.2], moment_ratio=[0])
    data.results["label"] = "=1+1"
    csv, sheet = tables(tmp_path, data, lines="label", title="=2+2", labels={"label": "=A1"})
    assert sheet["A1"].value == "=2+2"
    assert all(cell.data_type != "f" for row in sheet for cell in row)
    assert set(csv.frame["label"]) == {"=1+1"}
    assert "\n=" not in (tmp_path / "c.csv").read_text()


def test_rounding():
    values = pd.Series([1.2399, 0.29, 98765.0, 0.0, -1.2311])
    assert rounded(values, LoadTableSpec(digits=3)).tolist() == [1.24, 0.29, 98800, 0, -1.23]
    assert rounded(values, LoadTableSpec(digits=3, rounding="down")).tolist() == [1.23, 0.29, 98700, 0, -1.24]
