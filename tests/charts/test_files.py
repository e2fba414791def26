"""What ends up in the pictures."""

from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.charts.chart import draw_chart, plan_chart
from orchestrator.charts.figure import chart_figure
from orchestrator.charts.words import ColumnWords
from tests.charts.studies import grid, sobol, spec, spoil, strength, with_fit

HELD = {"hold": {"hole_ratio": 0.2, "moment_ratio": 2}}


def figure_of(data, **keys):
    chart = spec(**keys)
    return chart_figure(chart, plan_chart(chart, data), ColumnWords(chart, data.units))


def test_five_files_that_are_the_same_each_time(tmp_path):
    first, second = (draw_chart(spec(name="a.b", **HELD), grid(), tmp_path / name) for name in "12")
    assert [path.name for path in first.files] == ["a.b.png", "a.b.svg", "a.b.pdf", "a.b.csv", "a.b.xlsx"]
    assert [path.read_bytes() for path in first.files] == [path.read_bytes() for path in second.files]
    assert first.files[2].read_bytes().startswith(b"%PDF")
    assert ElementTree.parse(first.files[1]).getroot().tag.endswith("svg")
    assert matplotlib.rcParams["svg.hashsalt"] is None


def test_the_line_has_the_numbers_the_gap_and_the_units():
    figure = figure_of(spoil(grid(), "depth == 900"), **HELD)
    axes = figure.axes[0]
    assert_allclose(axes.lines[0].get_ydata(), strength(np.array([300, 600, np.nan, 1200, 1500]), 0.2, 2))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("depth [mm]", "strength [MPa]")
    assert "Held: hole_ratio = 0.2, moment_ratio = 2." in figure.texts[0].get_text()


def test_only_the_valid_part_is_a_full_line():
    data = with_fit(sobol())
    figure = figure_of(data, x_range=[100, 2000], **HELD)
    x, y = figure.axes[0].lines[0].get_xydata().T
    low, high = data.fits["full"].ranges["depth"]
    assert np.isfinite(y).tolist() == ((low <= x) & (x <= high)).tolist()
    assert "Outside the range of validity" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_curves_differ_without_their_colours():
    figure = figure_of(grid(hole_ratio=np.linspace(0.1, 0.4, 12), moment_ratio=[0]), lines="hole_ratio")
    assert len({handle.get_marker() for handle in figure.legends[0].legend_handles}) == 12


def test_the_users_text_stays_text():
    data = grid(hole_ratio=[0.2])
    data.results["label"] = data.results["moment_ratio"].map({0: "_first", 2: r"$\bad{$", 4: "$5 to $6"})
    data.varied = [*data.varied, "label"]
    figure = figure_of(data, lines="label", title=r"$\frac$", x_label="$^$", labels={"label": "_$^$"})
    legend = figure.legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["_first", r"$\bad{$", "$5 to $6"]
    assert not any(text.get_parse_math() for text in [*legend.get_texts(), legend.get_title(), *figure.texts])
    ticks = figure_of(data, x="label", hold={"depth": 600}).axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["_first", r"$\bad{$", "$5 to $6"]


def test_contours_lie_where_the_closed_form_has_their_value():
    keys = {"y": "hole_ratio", "z": "strength", "hold": {"moment_ratio": 2}, "contours": [1.1, 1.3, 1.5]}
    axes = figure_of(with_fit(sobol()), **keys).axes[0]
    (lines,) = (each for each in axes.collections if not each.filled)
    for level, path in zip(lines.levels, lines.get_paths(), strict=True):
        assert_allclose(strength(*path.vertices.T, 2), level, rtol=1e-3)
    assert [label.get_text() for label in axes.texts] == ["1.1", "1.3", "1.5"]


def test_a_refused_chart_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="'depth' holds numbers"):
        draw_chart(spec(where="depth == 'deep'"), grid(), tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_table_of_tests_is_not_overwritten(tmp_path):
    (tmp_path / "c.csv").write_text("depth,strength\n600,1\n")
    with pytest.raises(InputError, match="overwrite"):
        draw_chart(spec(tests=str(tmp_path / "c.csv")), grid(), tmp_path)
    assert (tmp_path / "c.csv").exists()


def test_a_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(HolebeamError, match="cannot write"):
        draw_chart(spec(**HELD), grid(), tmp_path / "file")
