"""[[table]]: one result by rows and columns."""

import re

import openpyxl
import pandas as pd
import pytest

from orchestrator.base.errors import InputError
from orchestrator.pipeline.runner import run_study
from orchestrator.report.lookup import DASH, lookup_table
from orchestrator.study.read import build_study
from orchestrator.study.results import StudyResults

TABLE = {"name": "holes", "value": "hole_diameter", "rows": ["depth", "width"], "columns": "rest"}


def study_of(**table):
    """The largest hole that leaves `rest` of the depth is depth - rest."""
    find = {"parameter": "hole_diameter", "min": 50, "max": 250, "step": 10, "want": "largest"}
    return build_study(
        {
            "model": "glulam",
            "criteria": ["din_na"],
            "parameters": {"material": "GL28h", "depth": [600, 400], "width": 140, "rest": [380, 300]},
            "find": find | {"where": "depth - hole_diameter >= rest"},
            "units": {"rest": "mm"},
            "table": [TABLE | table],
        }
    )


def test_each_case_is_in_its_cell_in_every_file_and_text_stays_text(tmp_path):
    run = run_study(study_of(title="<b>Holes</b>", remarks=["=1+1 is no approval"]), tmp_path)
    assert run.products.problems == []
    grid = [[400, 140, 100, DASH], [600, 140, 250, 220]]

    written = pd.read_csv(tmp_path / "tables" / "holes.csv", dtype=str)
    assert list(written) == ["depth", "width", "rest = 300", "rest = 380", "message", "remarks"]
    assert written.iloc[:, :4].to_numpy().tolist() == [[str(each) for each in row] for row in grid]
    assert "rest = 300: hole_diameter is at the end of its range" in written["message"][1]
    for remarks in written["remarks"]:
        assert remarks.startswith("The values are hole_diameter [mm]. | =1+1 is no approval | A dash means")
        assert "width = 140 mm" in remarks

    sheet = openpyxl.load_workbook(tmp_path / "tables" / "holes.xlsx").active
    assert [[cell.value for cell in row] for row in sheet["A6:D7"]] == grid
    assert [cell.data_type for cell in sheet["A"] if cell.value == "=1+1 is no approval"] == ["s"]

    for page in (tmp_path / "tables" / "holes.html", tmp_path / "report.html"):
        html = page.read_text(encoding="utf-8")
        for part in (
            "&lt;b&gt;Holes",
            "<li>=1+1 is no approval",
            "<td>220<sup>",
            "width = 140 mm",
            "rest [mm]",
        ):
            assert part in html


def test_the_letters_of_several_notes_stand_side_by_side(tmp_path):
    run_study(study_of(), tmp_path, report=False)
    html = (tmp_path / "tables" / "holes.html").read_text(encoding="utf-8")
    assert re.search(r"<td>250<sup>\w,\w</sup>", html)
    assert 'style="--marks: 3"' in html
    assert re.search(r"\.lookup sup \{[^}]*white-space: nowrap", html)


def test_a_case_that_was_not_computed_is_never_a_dash(tmp_path):
    study = study_of(decimals=1)
    results = run_study(study, tmp_path, report=False).results
    results["status"] = ["failed", "pending", "invalid", "ok"]
    table = lookup_table(study, study.file.table[0], StudyResults(results, [], {}, None))
    assert [[cell.text for cell in row] for row in table.rows.values()] == [["100.0", DASH], ["?", "?"]]


def test_two_cases_in_one_cell_cost_only_the_table(tmp_path):
    run = run_study(study_of(rows="width"), tmp_path, report=False)
    assert run.products.problems == [
        "The table 'holes' was not made: the cases 1 and 3 belong in the same cell. Add 'depth' to its rows."
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"value": "V_dinna_kN"}, "V_din_na_kN"),
        ({"columns": "depth"}, "only one"),
        ({"name": "../a"}, "file name"),
    ],
)
def test_a_wrong_table_is_refused_before_the_run(table, cause):
    with pytest.raises(InputError, match=cause):
        study_of(**table)
