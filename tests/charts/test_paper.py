"""The options that make a chart fit for a paper."""

from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

from orchestrator.charts.chart import draw_chart
from tests.charts.studies import grid, spec
from tests.charts.test_files import figure_of

LINES = {"lines": "hole_ratio", "hold": {"moment_ratio": 2}}


def test_a_caption_a_resolution_and_text_that_can_be_edited(tmp_path):
    chart = spec(**LINES, caption=True, dpi=100, width=127, editable_text=True, note="As in chapter 4.")
    drawn = draw_chart(chart, grid(), tmp_path)
    assert (tmp_path / "c.caption.txt").read_text() == "Held: moment_ratio = 2. As in chapter 4.\n"
    assert tmp_path / "c.caption.txt" in drawn.files
    assert imread(tmp_path / "c.png").shape[1] == 500
    texts = [each.text for each in ElementTree.parse(tmp_path / "c.svg").findall(".//{*}text")]
    assert "depth [mm]" in texts
    assert not any("Held" in text for text in texts)


def test_only_the_users_formulas_are_mathematics():
    data = grid(hole_ratio=[0.2])
    data.results["label"] = data.results["moment_ratio"].map({0: "a", 2: r"$\bad{$", 4: "$5 to $6"})
    data.varied = [*data.varied, "label"]
    long = r"$\sigma_{t,90} + \tau_{xy} + \frac{a + b}{c + d} + M / (V h)$"
    figure = figure_of(data, lines="label", math=True, x_label=r"$h$ for \$5", labels={"label": long})
    assert figure.axes[0].get_xlabel() == r"$h$ for \$5 [mm]"
    assert figure.axes[0].xaxis.label.get_parse_math()
    legend = figure.legends[0]
    assert legend.get_title().get_text() == long
    assert {text.get_text() for text in legend.get_texts()} == {"a", r"\$\bad{\$", r"\$5 to \$6"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"x_label": r"$\sigmaa$"}, r"cannot be set: Unknown symbol: \\sigmaa"),
        ({"title": "$a_{1$"}, "cannot be set"),
        ({"labels": {"depth": "$h"}}, "has no partner"),
        ({"note": "$\tau$"}, "single quotes"),
        ({"width": 600, "dpi": 1200}, "pixels wide"),
    ],
)
def test_bad_mathematics_is_refused_when_the_study_is_read(keys, message):
    with pytest.raises(ValueError, match=message):
        spec(math=True, **keys)


def test_the_places_of_the_legend():
    def boxes(place):
        figure = figure_of(grid(), **LINES, legend=place)
        return figure.axes[0].get_window_extent(), figure.legends[0].get_window_extent()

    panel, legend = boxes("below")
    assert 0 < legend.y0 < legend.y1 < panel.y0
    panel, legend = boxes("lower right")
    assert panel.x0 + panel.width / 2 < legend.x0 < legend.x1 < panel.x1
    assert panel.y0 < legend.y0 < legend.y1 < panel.y0 + panel.height / 2
