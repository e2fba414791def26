import pytest

from orchestrator.base.errors import InputError
from tests.charts.studies import grid, plan, said

CURVES = {"y": "V_kN", "lines": "moment_ratio", "hold": {"hole_ratio": 0.2}}


def overlaid(folder, text, tests="t.csv", **keys):
    (folder / "t.csv").write_text(text)
    data = grid()
    data.base = folder
    return plan(data, tests=tests, **(CURVES | keys))


def shown(plot, foreign=False):
    return [
        (marks.series and marks.series.keys, *point)
        for marks in plot.marks
        if marks.foreign == foreign
        for point in marks.points.to_numpy().tolist()
    ]


def test_points_go_to_their_curve_and_strangers_are_marked(tmp_path):
    text = "depth,V_kN,moment_ratio,hole_ratio,width\n600,80,2,0.2,115\n700,70,2,0.4,115\n800,60,2,0.2,90\n"
    plot = overlaid(tmp_path, text)
    assert shown(plot) == [({"moment_ratio": 2}, 600, 80)]
    assert shown(plot, foreign=True) == [(None, 700, 70), (None, 800, 60)]
    assert "2 points with another hole_ratio and width" in said(plot)


def test_points_go_to_their_panel(tmp_path):
    plot = overlaid(tmp_path, "depth,V_kN,hole_ratio\n600,80,0.4\n", panels="hole_ratio", hold={})
    assert [marks.panel for marks in plot.marks if len(marks.points)] == [(0.4,)]


def test_columns_are_renamed_converted_computed_and_selected(tmp_path):
    tests = {"file": "t.csv", "x": "h", "y": "= F / 2", "where": "series == 'A'", "label": "Graz"}
    plot = overlaid(tmp_path, "series,h [m],F\nA,0.6,150\nB,0.6,170\nA,0.9,\n", tests)
    assert shown(plot) == [(None, 600, 75)]
    assert "Graz: 1 row left out" in said(plot)
    assert "not checked for moment_ratio and hole_ratio" in said(plot)


@pytest.mark.filterwarnings("ignore::orchestrator.base.errors.TableWarning")
@pytest.mark.parametrize(
    ("header", "cell", "name"), [("F [N]", "80000", "F"), ("F_N", "80000", "F_N"), ("F", "80000 N", "F")]
)
def test_tests_in_other_units_are_converted(tmp_path, header, cell, name):
    text = f"depth,{header},moment_ratio,hole_ratio [%]\n60 cm,{cell},2,20%\n"
    assert shown(overlaid(tmp_path, text, {"file": "t.csv", "y": name})) == [({"moment_ratio": 2}, 600, 80)]


def test_the_plotted_quantity_is_derived_for_the_tests(tmp_path):
    plot = overlaid(tmp_path, "depth,hole_ratio,width,V_kN\n500,0.2,115,92\n", y="strength")
    assert shown(plot) == [(None, 500, 2.0)]


@pytest.mark.parametrize(
    ("text", "tests", "cause"),
    [
        ("depth,F\n600,1\n", "t.csv", "no column 'V_kN'"),
        ("depth,V_kN\n600,1\n700,broke\n", "t.csv", "line 3: 'broke'"),
        ("depth,V_kN\n600,1\n", "other.csv", "other.csv"),
        ("depth,V_kN\n600,1\n", {"file": "t.csv", "x": "h"}, "no column 'h'"),
        ("depth,V_kN\n600,1\n", {"file": "t.csv", "where": "depth > 900"}, "no row"),
    ],
)
def test_bad_tables(tmp_path, text, tests, cause):
    with pytest.raises(InputError, match=cause):
        overlaid(tmp_path, text, tests)
