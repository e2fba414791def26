from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import surrogates
from orchestrator.criteria.method import Outcome
from orchestrator.fem.results.field import StressField
from orchestrator.models.computation import SolvedBeam
from orchestrator.report.cases import FinerMesh, ShownCase, beam_drawing, compare_meshes, describe
from orchestrator.report.fits import set_formula
from orchestrator.report.stress import Cutout, pixel_values
from surrogates.spec import FitSpec
from tests.support import make_beam

BEAM = {"depth": 600, "width": 115, "hole_diameter": 180}
NODES = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])
ELEMENTS = np.arange(6)[None]


def drawn(beam, tag, style=None):
    found = ElementTree.fromstring(str(beam_drawing(beam))).iter(tag)
    return [each for each in found if style in (None, each.get("class"))]


def test_every_pixel_has_the_value_at_its_centre():
    def field(x, y):
        return 1 + 2 * x - y + 3 * x * y - y**2

    pixels = pixel_values(NODES, ELEMENTS, field(*NODES.T)[:, None], Cutout(0, 1, 0, 1), 200)[..., 0]
    x, y = np.meshgrid((np.arange(200) + 0.5) / 200, 1 - (np.arange(200) + 0.5) / 200)
    assert np.isnan(pixels[x + y > 1.02]).all()
    assert pixels[x + y < 0.98] == pytest.approx(field(x, y)[x + y < 0.98], abs=0.02)
    assert np.nanmedian(abs(pixels - field(x, y))) < 1e-12


def test_the_drawing_gives_the_dimensions_of_the_case():
    beam = make_beam(**BEAM, hole_offset=40, moment_ratio=2)
    assert {"600", "115", "180", "250", "170", "900"} <= {each.text for each in drawn(beam, "text")}
    assert "40 mm above mid-depth" in describe(beam)
    whole = make_beam(**BEAM, span=6000, load_position=2500, hole_position=1100)
    assert {"6000", "2500", "1100", "P"} <= {each.text for each in drawn(whole, "text")}


@pytest.mark.parametrize(("V", "M", "rising"), [(1, 6000, [1, 1, 0, 1]), (-1, -6000, [0, 0, 1, 0])])
def test_the_arrows_follow_the_signs_of_the_forces(V, M, rising):
    """The order is V and M on the left face, then on the right; a sagging moment ends at the top."""
    arrows = [each.get("points").split() for each in drawn(make_beam(**BEAM, V=V, M=M), "polyline", "load")]
    assert [float(each[-1].split(",")[1]) < float(each[0].split(",")[1]) for each in arrows] == rising


def test_reinforcement_and_notches_are_drawn():
    assert len(drawn(make_beam(**BEAM, rod_diameter=12), "polyline", "rod")) == 2
    assert drawn(make_beam(**BEAM, panel_thickness=12, panel_length=400), "rect", "panel filled")
    assert "cross layers of 35 mm" in describe(make_beam(**BEAM, cross_layers=35))
    notched = make_beam("notch", depth=600, width=115, notch_depth=150, notch_distance=200)
    assert {"150", "450", "200"} <= {each.text for each in drawn(notched, "text")}


def test_a_change_of_over_one_percent_has_not_converged():
    field = StressField(NODES, ELEMENTS, np.eye(3), np.zeros((3, 6, 3)))
    outcomes = {"pfm": Outcome(1000.0), "weibull": Outcome(1000.0), "point_stress": Outcome(None)}
    refined = FinerMesh({"pfm": 995.0, "weibull": 980.0, "point_stress": None}, 15)
    rows, gaps = compare_meshes(
        [ShownCase(1, "", SolvedBeam(make_beam(**BEAM), (), outcomes, field))], {1: refined}
    )
    assert [row.converged for row in rows] == [True, False]
    assert gaps == ["Case 1: point_stress has no value on either mesh."]


def test_a_formula_wider_than_the_page_gets_short_symbols():
    first, second = "a_very_long_name_of_an_input" * 4, "a_very_long_name_of_an_input"
    table = pd.DataFrame({first: np.arange(1.0, 13), second: np.arange(12.0) % 5 + 1})
    table["y"] = 2 * table[first] ** 2 * np.sqrt(table[second])
    formula = f"A * {first}**2 * sqrt({second})"
    terms, short = set_formula(
        surrogates.fit(table, FitSpec(target="y", formula=formula, coefficients=["A"]))
    )
    assert short == [second, first]
    assert terms[0].latex == r"y = 2 \cdot x_{\mathrm{2}}^{2} \cdot \sqrt{x_{\mathrm{1}}}"
