"""din_na, onorm and enbr as criteria. Expected values are eq. 2.7 and 2.8 of the Graz thesis, by hand."""

import math

import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.beam_types import GLULAM
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.materials import EN_14080
from orchestrator.fem.beam import read_unsolved_beam
from orchestrator.models.beam.methods import methods_of

BEAM = {"depth": 600, "width": 160, "f_t90k": 0.5}
SERIES_B = BEAM | {"hole_diameter": 300, "f_t90k": 0.745}
K_T90 = math.sqrt(450 / 600)


def evaluate(code, values):
    beam = read_unsolved_beam(GLULAM, values)
    outcome = methods_of("glulam")[code].evaluate(beam, Inputs(values, methods_of("glulam")[code].parameters))
    return outcome, outcome.factor and outcome.factor * beam.loading.shear / 1000


def by_hand(V, M, height, chord, length):
    """The load factor for BEAM under the German annex."""
    force = abs(V) * height / 2400 * (3 - (height / 600) ** 2) + 0.008 * abs(M) / chord
    return 0.5 * length * 160 * K_T90 * 0.5 / force


@pytest.mark.parametrize(
    "loading", [{"moment_ratio": 0.875}, {"span": 2250, "load_position": 1125, "hole_position": 525}]
)
def test_graz_series_b(loading):
    outcome, shear = evaluate("din_na", SERIES_B | loading)
    assert shear == pytest.approx(75.3, rel=0.01)  # Eq. 3.33, with M at the 45 degree point
    assert shear == pytest.approx(20.904 / (0.25178 + 0.008 * 675 / 195), rel=1e-4)
    for words in (
        "outside the limits",
        "h_d = 300 > 0.15 h = 90",
        "a = 300",
        "h_r = 150",
        "secondary source",
    ):
        assert words in outcome.note


def test_the_codes_differ_by_their_factors():
    din = evaluate("din_na", SERIES_B)[1]
    assert evaluate("onorm", SERIES_B)[1] == pytest.approx(din)
    assert evaluate("onorm", SERIES_B | {"k_cr": 0.67})[1] == pytest.approx(0.67 * din)
    assert evaluate("enbr", SERIES_B | {"k_cr": 0.67})[1] == pytest.approx(din / K_T90)
    shallow = BEAM | {"depth": 300, "hole_diameter": 45}
    assert evaluate("enbr", shallow)[1] == pytest.approx(evaluate("din_na", shallow)[1])


@pytest.mark.parametrize(("V", "M", "offset"), [(2e4, 3e7, 40), (-2e4, 3e7, -40), (2e4, -3e7, 40)])
def test_an_eccentric_rectangle_under_any_signs(V, M, offset):
    hole = {"hole_length": 200, "hole_height": 80, "corner_radius": 20, "hole_offset": offset}
    outcome, _ = evaluate("din_na", BEAM | hole | {"V": V, "M": M})
    assert outcome.factor == pytest.approx(by_hand(2e4, 3e7 + 2e4 * 100, 80, 220, 340))
    assert "outside" not in outcome.note


def test_the_worst_of_several_holes_governs():
    outcome, _ = evaluate(
        "din_na", BEAM | {"hole_diameter": 90, "holes": 3, "hole_spacing": 400, "moment_ratio": 2}
    )
    assert outcome.factor == pytest.approx(by_hand(1, 1200 + 490 + 45, 63, 268.5, 331.5))
    assert "l_z = 400 < max(1.5 h, 300) = 900" in outcome.note


def test_a_hole_right_of_the_load_and_near_the_support():
    outcome, _ = evaluate(
        "din_na", BEAM | {"hole_diameter": 90, "span": 4000, "load_position": 1000, "hole_position": 3700}
    )
    assert outcome.factor == pytest.approx(by_hand(0.25, 0.25 * 345, 63, 268.5, 331.5))
    assert "l_A = 230" in outcome.note
    assert "l_v = 555" in outcome.note


@pytest.mark.parametrize("code", ["din_na", "onorm", "enbr"])
def test_a_segment_names_the_limits_that_need_a_span(code):
    hole = BEAM | {"hole_diameter": 90}
    note = evaluate(code, hole | {"V": 1e4, "M": 1e7})[0].note
    assert "not checked" in note
    assert "support of at least 300 mm, distance to the beam end of at least 600 mm" in note
    whole = hole | {"span": 4000, "load_position": 2000, "hole_position": 1000}
    assert "not checked" not in evaluate(code, whole)[0].note


@pytest.mark.parametrize("code", ["din_na", "onorm", "enbr"])
@pytest.mark.parametrize(("given", "k_cr"), [({}, 2.5 / 3.5), ({"k_cr": 0.5}, 0.5)])
def test_a_note_says_where_shear_with_its_crack_factor_comes_first(code, given, k_cr):
    """Eq. 2.5: the net section carries k_cr f_vk b (h - h_d) / 1.5."""
    outcome, shear = evaluate(code, BEAM | {"hole_diameter": 30, "f_vk": 3.5} | given)
    resistance = k_cr * 3.5 * 160 * 570 / 1.5 / 1000
    assert f"shear first, at {resistance / shear:.3g} times" in outcome.note
    large = BEAM | {"hole_diameter": 240, "f_vk": 3.5, "moment_ratio": 5}
    assert "shear first" not in evaluate(code, large)[0].note


def test_axial_force_and_pure_moment():
    hole = BEAM | {"hole_diameter": 90}
    outcome, _ = evaluate("din_na", hole | {"N": 1e4, "M": 1e7})
    assert outcome.factor == pytest.approx(by_hand(0, 1e7, 63, 268.5, 331.5))
    assert "N is ignored" in outcome.note
    assert evaluate("din_na", hole | {"N": 1e4})[0].factor is None


def test_a_sharp_corner_is_flagged_where_the_code_has_that_limit():
    square = BEAM | {"hole_length": 80, "hole_height": 80}
    assert "corner radius" in evaluate("onorm", square)[0].note
    assert "outside" not in evaluate("enbr", square)[0].note


def test_a_mean_strength_never_stands_in():
    with pytest.raises(InvalidCase, match="f_t90k is not given"):
        evaluate("din_na", {"depth": 600, "width": 160, "hole_diameter": 90, "f_t90": 3.0})


def test_gl32h_is_that_of_the_thesis():
    table_3_3 = {"f_mk": 32, "f_t90k": 0.5, "G_xy": 650, "rho_k": 440}
    assert table_3_3.items() <= EN_14080["GL32h"].items()
    assert len(EN_14080) == 14
