"""The reverse questions, against closed forms and against the forward check of their answers."""

import math

import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.check import searches
from orchestrator.check.checks.result import binding
from orchestrator.check.questions import fracture

PLAIN = {"hole_diameter": 90}


def ask(question, assessment):
    return question(assessment.beam, assessment.beam.holes[0])


def hole_holds(assessment):
    return all(check.holds for check in binding(assessment.checks["Hole 1"]))


def test_the_largest_hole_under_a_light_load_is_the_geometric_limit(checked):
    found = ask(searches.largest_hole, checked({"hole_diameter": 200}))
    assert found == ({"hole_diameter": 90}, "Hole height")


def test_the_largest_hole_holds_and_the_next_does_not(checked):
    beam = {"code": "enbr", "load": [{"uniform": 25}]}
    size = ask(searches.largest_hole, checked(PLAIN, **beam)).keys["hole_diameter"]
    assert 90 < size < 240
    assert [hole_holds(checked({"hole_diameter": d}, **beam)) for d in (size, size + 1)] == [True, False]


def test_no_size_passes_beside_the_support(checked):
    assert ask(searches.largest_hole, checked(PLAIN | {"hole_position": 300}, code="onorm")).keys is None


@pytest.mark.parametrize(
    ("holes", "beam", "obstacle"),
    [
        ([{"hole_diameter": 200}, PLAIN | {"hole_position": 2200}], {}, "Distance to the next hole"),
        ([{"hole_diameter": 200, "hole_position": 450}], {}, "Distance to the beam end"),
        ([{"hole_length": 300, "hole_height": 200, "corner_radius": 10}], {}, "Corner radius"),
        (
            [{"hole_diameter": 200, "V": 1e4, "M": 0, "end_distance": 900}],
            {"span": None, "bearing_length": None, "load": []},
            "Distance to the support (not checked)",
        ),
    ],
)
def test_where_no_size_passes_the_answer_names_what_no_size_cures(checked, holes, beam, obstacle):
    """Each hole is also too high as written, which a smaller one would cure."""
    assert ask(searches.largest_hole, checked(*holes, code="onorm", **beam)) == (None, obstacle)


def test_advice_does_not_stop_a_search(checked):
    assessment = checked(PLAIN, load=[{"uniform": 26}])
    assert [check.key for check in assessment.checks["Hole 1"] if not check.holds] == ["interaction"]
    assert ask(searches.largest_hole, assessment).keys == {"hole_diameter": 90}


def test_places_under_a_light_load_follow_from_the_limits(checked):
    """600 from the beam's ends at -120 and 6120, and clear of the point load."""
    assessment = checked(PLAIN, load=[{"force": 5000, "position": 2000}])
    assert ask(searches.allowed_places, assessment).ranges == [(525, 1955), (2045, 5475)]


def test_places_respect_the_stricter_spacing_of_a_plain_neighbour(checked):
    panels = PLAIN | {"panel_thickness": 12, "panel_length": 400, "panel_height": 400}
    panels |= {"panel_f_tk": 10, "panel_f_rk": 1}
    assessment = checked(panels, PLAIN | {"hole_position": 3000})
    assert ask(searches.allowed_places, assessment).ranges == [(525, 2010), (3990, 5475)]


def test_places_end_where_the_forward_check_begins_to_fail(checked):
    hole, beam = {"hole_diameter": 150}, {"code": "enbr", "load": [{"uniform": 27}]}
    ((start, end),) = ask(searches.allowed_places, checked(hole, **beam)).ranges
    assert start + end == 6000
    assert start > 555
    found = [hole_holds(checked(hole | {"hole_position": x}, **beam)) for x in (start - 1, start)]
    assert found == [False, True]


def test_places_need_loads(checked):
    with pytest.raises(InvalidCase, match="depends on the loads"):
        ask(searches.allowed_places, checked(PLAIN | {"V": 1e4, "M": 0}, load=[]))


def test_the_lightest_screws(checked):
    """F_t90 is 5.44 kN. One screw gives 0.8 / 1.3 * 5 * d * 237 * 1.1^0.8 = 0.787 d kN (eq. 3.60)."""
    products = [{"rod_diameter": d, "f_axk": 5, "f_tensk": 20_000} for d in (12, 8, 6)]
    hole = {"hole_diameter": 180}
    found = ask(searches.lightest_screws, checked(hole, screw=products))
    assert [found.keys[key] for key in ("rod_diameter", "rod_count", "rod_length")] == [8, 1, 480]
    assert checked(hole | found.keys).status == "holds"


def test_screws_do_not_cure_a_hole_that_is_too_large(checked):
    assert "Hole height" in ask(searches.lightest_screws, checked({"hole_diameter": 200})).unmet


def test_pfm_for_the_reference_beam(checked):
    """Danielsson and Gustafsson 2011 print V / A_net = 1.35 MPa."""
    assessment = checked({"hole_diameter": 180, "V": 1e4, "M": 2.4e7}, width=115, load=[])
    found = ask(fracture, assessment)
    assert found.load_factor_pfm * 1e4 / (115 * 420) == pytest.approx(1.35, rel=0.02)
    force = 1e4 * 126 / 2400 * (3 - 0.21**2) + 0.008 * 2.49e7 / 237
    assert found.load_factor_code == pytest.approx(0.5 * 363 * 115 * math.sqrt(0.75) * 0.5 / force)
