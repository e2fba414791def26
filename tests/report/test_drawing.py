from pathlib import Path
from xml.etree import ElementTree

import pytest

from orchestrator.beams.member import Hole, Member, Panels, Rods, Section, SupportScrews
from orchestrator.beams.statics import LineLoad, PointLoad, Support
from orchestrator.report.drawing import beam_sheet, draw_beam, draw_hole
from tests.report.manual_picture import draw_parameters

RODS = Rods(diameter=12, count=1, length=500, distance=30)
TWO_SPANS = Member(
    Section(600, 160),
    -300,
    11300,
    supports=(Support(0, 200), Support(6000, 200), Support(11000, 200)),
    holes=(Hole(4900, 180, 180, 90, rods=(RODS,)), Hole(7300, 300, 150, 25, 40, panels=Panels(15, 600, 400))),
    loads=(LineLoad(15, 0, 11000), PointLoad(20000, 2500)),
    support_screws=SupportScrews(300, 2, 60),
)


def parts(svg, style):
    return [each for each in ElementTree.fromstring(str(svg)).iter() if each.get("class") == style]


def texts(svg):
    return {each.text for each in ElementTree.fromstring(str(svg)).iter("text")}


def test_every_support_hole_and_load_is_drawn():
    svg = draw_beam(TWO_SPANS, "", senses=[-1, 1], hole_names=["A", "B"])
    assert [len(parts(svg, style)) for style in ("bearing", "rod", "panel filled", "screw")] == [3, 2, 1, 6]
    assert {"6000", "5000", "4900", "2400", "2500", "180", "300", "15 kN/m", "20 kN", "A", "B"} <= texts(svg)


@pytest.mark.parametrize("sense", [1, -1])
def test_the_rod_from_the_top_follows_the_sign_of_the_shear_force(sense):
    from_top = parts(draw_beam(TWO_SPANS, "", senses=[sense, 1]), "rod")[0]
    head = [float(each) for each in from_top.get("points").split()[0].split(",")]
    assert head == pytest.approx(beam_sheet(TWO_SPANS).at(4900 + sense * 120, 300), abs=0.06)


def test_a_detail_gives_the_timber_above_and_below():
    assert texts(draw_hole(TWO_SPANS, TWO_SPANS.holes[1], "", [-1, 1])) == {"600", "300", "150", "185", "265"}


def test_the_picture_in_the_manual_is_the_one_that_the_product_draws():
    """To renew it: python -m tests.report.manual_picture docs/study/parameters.svg"""
    assert (Path(__file__).parents[2] / "docs/study/parameters.svg").read_text("utf-8") == draw_parameters()
