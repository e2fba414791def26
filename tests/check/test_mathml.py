"""What the sheet prints in numbers is read back as a person would, and must give the printed result."""

import math
from xml.etree import ElementTree

import pytest

from orchestrator.check.output import mathml
from surrogates.support.expression import Expression

SIGNS = {"\N{MINUS SIGN}": "-", "\N{MIDDLE DOT}": "*", "\N{DEGREE SIGN}": f"*{math.pi / 180}"}
SIGNS["\N{GREEK SMALL LETTER PI}"] = "pi"
SIGNS["\N{SQUARE ROOT}"] = "sqrt"
ROD = {"hole_diameter": 180, "rod_diameter": 12, "rod_count": 2, "rod_length": 550, "rod_distance": 60}
ROD |= {"f_tensk": 45_000, "rod_bond": "screwed"}
RECTANGLE = {"hole_length": 200, "hole_height": 80, "hole_offset": -30}
PANEL = {"panel_thickness": 15, "panel_length": 600, "panel_height": 400, "panel_f_tk": 10, "panel_f_rk": 1}
BEARING = {"diameter": 12, "core_diameter": 7.1, "length": 300, "count_along": 1, "count_across": 2}


def read(node):
    parts = [read(child) for child in node]
    if node.tag == "mfrac":
        return f"(({parts[0]})/({parts[1]}))"
    if node.tag == "msup":
        return f"{parts[0]}**({parts[1]})"
    assert node.tag not in ("msqrt", "mroot")  # These need a maths font.
    if parts[:1] == ["|"]:
        return f"abs({parts[1]})"
    return SIGNS.get(node.text, node.text) or "".join(parts)


@pytest.mark.parametrize(
    ("hole", "beam"),
    [
        ({"hole_diameter": 90, "hole_position": 4500}, {"code": "onorm"}),
        (RECTANGLE | {"N": -5e4, "V": -2e4, "M": -3e7}, {"load": [], "strengths": {"f_c0k": 24}}),
        (RECTANGLE | PANEL, {"bearing_screws": BEARING | {"f_axk": 10, "f_yk": 1000, "c_h": 147}}),
        (ROD | {"f_axk": 10}, {}),
        (ROD | {"rod_angle": 45}, {}),
        (ROD | {"rod_angle": 40, "rod_bond": "glued"}, {}),
        (RECTANGLE, {"clt": {"along": 120, "across": 40, "f_vnetk": 8}}),
    ],
)
def test_printed_numbers_give_the_result(checked, hole, beam):
    for checks in checked(hole, **beam).checks.values():
        for step in (step for check in checks for step in check.steps):
            ElementTree.fromstring(mathml.math(mathml.in_symbols(step)))
            text = read(ElementTree.fromstring(mathml.math(mathml.in_numbers(step))))
            assert float(Expression(text).evaluate({})) == pytest.approx(step.value, rel=5e-4), text
