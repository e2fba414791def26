import subprocess
import sys

import pytest
from pydantic import ValidationError

from tests.charts.studies import spec


def test_columns_are_all_that_the_chart_reads():
    chart = spec(y=["a", "b"], lines="c", panels="d", hold={"e": 1}, where="f > 1 and g == 'x'", along="h")
    assert chart.columns() == {"depth", *"abcdefgh"}


def test_short_forms():
    chart = spec(lines="m", levels=[1, 2], tests="t.csv", fit="f", where="= m > 0")
    assert (chart.levels, chart.tests[0].file, chart.fit, chart.where) == (
        {"m": [1, 2]},
        "t.csv",
        ["f"],
        ["m > 0"],
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"name": "../up"}, "file name"),
        ({"line": "m"}, "Extra inputs"),
        ({"lines": "depth"}, "used twice"),
        ({"hold": {"depth": 3}}, "used twice"),
        ({"z": "V", "lines": "m"}, "contours"),
        ({"levels": [1]}, "needs 'lines'"),
        ({"levels": {"m": [1]}}, "neither"),
        ({"where": ["depth = 3"]}, "equality"),
        ({"x_range": [2, 1]}, "low below high"),
        ({"x_range": [0, 1], "x_log": True}, "above zero"),
        ({"fit": ["a", "b"]}, "one for each"),
        ({"hold": {"m": float("nan")}}, "finite"),
        ({"band": 95}, "less than 1"),
    ],
)
def test_contradictions_are_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        spec(**keys)


def test_reading_a_study_does_not_load_matplotlib():
    code = "import sys, orchestrator.study.file.chart_spec; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
