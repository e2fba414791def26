"""Expected values are the equations of the Graz thesis, chapters 2 and 3, worked out here by hand.

The beam is 160 x 600 GL24h on 6 m under 15 kN/m, with k_mod / gamma_M = 0.8 / 1.3.
In shear, k_cr f_vk is 2.5 MPa, as in the German annex.
"""

import math

import numpy as np
import pytest

from orchestrator.base.errors import InputError, InvalidCase
from orchestrator.beams.statics import LineLoad, PointLoad, Statics, Support
from orchestrator.check.checks.result import binding

DESIGN = 0.8 / 1.3
PLAIN = {"hole_diameter": 90}
ROW = {"hole_diameter": 180, "rod_diameter": 12, "rod_count": 2, "rod_length": 480, "rod_distance": 30}
SCREWED = ROW | {"rod_bond": "screwed", "f_axk": 10, "f_tensk": 45_000}
GLUED = ROW | {"rod_bond": "glued", "f_tensk": 60_000}
INCLINED = GLUED | {"rod_angle": 45, "rod_length": 700}
PANELS = {"hole_length": 300, "hole_height": 200, "corner_radius": 20, "panel_thickness": 15}
PANELS |= {"panel_length": 700, "panel_height": 500, "panel_f_tk": 10, "panel_f_rk": 1.0}
NO_SPAN = {"span": None, "bearing_length": None, "load": []}
CLEAR = {"support_distance": 1000, "end_distance": 1200}


def V(x):
    return 15 * (3000 - x)


def M(x):
    return 7.5 * x * (6000 - x)


def force_across(length, height, chord):
    edges = (1500 - length / 2, 1500 + length / 2)
    return max(V(x) * height / 2400 * (3 - (height / 600) ** 2) + 0.008 * M(x) / chord for x in edges)


def ratios(assessment, part="Hole 1"):
    return {check.key: check.utilisation for check in assessment.checks[part]}


def unmet(assessment):
    return {check.key: check.status for check in binding(assessment.all_checks) if not check.holds}


def test_a_plain_round_hole(checked):
    assessment = checked(PLAIN)
    found = ratios(assessment)
    sigma = force_across(90, 63, 268.5) / (0.5 * 331.5 * 160 * math.sqrt(0.75))
    tau = 1.5 * V(1455) / (160 * 510)
    peak = 1.85 * 1.15 * 0.15**0.2 * tau / (2.5 * DESIGN)
    bending = M(1545) / (160 * (600**3 - 90**3) / 3600) + V(1545) / 2 * 31.5 / (160 * 268.5**2 / 6)
    assert found["tension"] == pytest.approx(sigma / (0.5 * DESIGN))
    assert found["net_shear"] == pytest.approx(tau / (2.5 * DESIGN))
    assert found["peak_shear"] == pytest.approx(peak)
    assert found["net_bending"] == pytest.approx(M(1545) / (160 * (600**3 - 90**3) / 3600) / (24 * DESIGN))
    assert found["bending"] == pytest.approx(bending / (24 * DESIGN))
    assert found["interaction"] == pytest.approx(
        ((2.5 + sigma / DESIGN) / 3) ** 2 + peak**2 * (1 - (2.5 / 3) ** 2)
    )
    assert ratios(assessment, "Beam") == pytest.approx(
        {
            "bending": M(3000) / 9.6e6 / (24 * DESIGN),
            "shear": 1.5 * 45_000 / 96_000 / (2.5 * DESIGN),
            "bearing": 45_000 / (160 * 240) / (2.5 * DESIGN),
        }
    )
    assert assessment.status == "holds"


def test_an_eccentric_rectangle_under_hogging_and_tension(checked):
    hole = {"hole_length": 200, "hole_height": 80, "corner_radius": 20, "hole_offset": 50}
    hole |= CLEAR | {"N": 1e5, "V": 2e4, "M": -4e7}
    y = np.arange(-299.95, 300, 0.1)
    y = y[np.abs(y - 50) > 40]
    modulus = 16 * np.sum((y - y.mean()) ** 2) / (300 - y.mean())
    stress = abs(-4.2e7 + 1e5 * y.mean()) / modulus + 2e4 * 100 * 210 / 520 / (160 * 210**2 / 6)
    expected = (stress / 24 + 1e5 / (160 * 520) / 19) / DESIGN
    assert ratios(checked(hole, strengths={"f_t0k": 19}, **NO_SPAN))["bending"] == pytest.approx(
        expected, rel=1e-6
    )
    assert unmet(checked(hole, **NO_SPAN)) == {"bending": "not checked"}


def test_screws_glued_rods_and_panels(checked):
    force = force_across(180, 126, 237)
    screwed, glued, panels = (ratios(checked(hole)) for hole in (SCREWED, GLUED, PANELS))
    assert screwed["rod_anchorage"] == pytest.approx(force / (2 * 10 * 12 * 237 * 1.1**0.8 * DESIGN))
    assert screwed["rod_steel"] == pytest.approx(force / (2 * 45_000 / 1.3))
    assert screwed["rod_bending"] == pytest.approx((M(1590) + 30 * V(1410)) / (136 * 60_000) / (24 * DESIGN))
    assert glued["rod_anchorage"] == pytest.approx(force / (2 * math.pi * 12 * 237) / (4 * DESIGN))
    force = force_across(300, 200, 200)
    assert panels["panel_glue"] == pytest.approx(force / (2 * 200 * 150) / (0.75 * DESIGN))
    assert panels["panel_rolling_shear"] == pytest.approx(0.75 * panels["panel_glue"])
    assert panels["panel_tension"] == pytest.approx(2 * force / (2 * 200 * 15) / (10 * DESIGN))
    assert [unmet(checked(hole)) for hole in (SCREWED, GLUED, PANELS)] == [{}, {}, {}]


def test_inclined_rods_are_marked_as_a_reconstruction(checked):
    assessment = checked(INCLINED)
    force = M(1500) * 0.3**3 / (240 * math.sqrt(2)) + 1.5 * V(1500) * 0.3
    length = 237 * math.sqrt(2)
    strength = (5.25 - 0.005 * length) * DESIGN
    assert ratios(assessment)["rod_anchorage"] == pytest.approx(
        force / (2 * math.pi * 12 * length) / strength
    )
    assert "outside the codes" in assessment.verdict
    assert any("reconstruction" in note for note in assessment.notes)


def test_the_screwed_bearing_of_series_a(checked):
    screws = {"diameter": 12, "core_diameter": 7.1, "length": 300, "count_along": 3, "count_across": 2}
    screws |= {"spacing": 50, "f_axk": 10, "f_yk": 1000, "c_h": 147}
    beam = {
        "span": 2250,
        "overhang": 225,
        "bearing_length": 150,
        "load": [{"force": 558e3, "position": 1125}],
    }
    beam |= {"material": "GL32h", "k_mod": 1, "gamma_M": 1, "k_c90": 1.8, "strengths": {"f_c90k": 3.3}}
    assert ratios(checked(**beam), "Beam")["bearing"] == pytest.approx(1.96, rel=0.01)  # Eq. 3.17
    assert ratios(checked(bearing_screws=screws, **beam), "Beam")["bearing"] == pytest.approx(
        0.93, rel=0.01
    )  # 3.28


def test_cross_laminated_timber_gives_numbers_but_never_a_pass(checked):
    assessment = checked({"hole_diameter": 200}, clt={"along": 120, "across": 40, "f_vnetk": 8})
    assert ratios(assessment)["clt_gross_shear"] == pytest.approx(
        1.5 * V(1400) / (400 * 160) / (3.5 * DESIGN)
    )
    assert ratios(assessment)["clt_net_shear"] == pytest.approx(1.5 * V(1400) / (400 * 40) / (8 * DESIGN))
    assert assessment.status == "not checked"


def test_service_class_and_duration_set_the_strengths(checked):
    assessment = checked(SCREWED, code="onorm", service_class=3, load_duration="long")
    assert ratios(assessment, "Beam")["bending"] == pytest.approx(M(3000) / 9.6e6 / (24 * 0.55 / 1.25))


def test_a_small_hole_needs_only_the_net_section(checked):
    assessment = checked({"hole_diameter": 40}, service_class=3, load=[{"uniform": 5}])
    assert "tension" not in ratios(assessment)
    assert assessment.status == "holds"
    assert "tension" in ratios(checked({"hole_diameter": 50}))


@pytest.mark.parametrize(
    ("holes", "beam", "key"),
    [
        ([{"hole_diameter": 90.1}], {}, "h_d_max"),
        ([SCREWED | {"hole_diameter": 181}], {}, "h_d_max"),
        ([PLAIN | {"hole_offset": -46}], {}, "h_r_min"),
        ([PLAIN | {"hole_position": 464}], {"overhang": 600}, "l_A_min"),
        ([PLAIN | {"hole_position": 5476}], {}, "l_v_min"),
        ([PLAIN, PLAIN | {"hole_position": 2489}], {}, "l_z_min"),
        ([{"hole_length": 241, "hole_height": 80, "corner_radius": 15}], {}, "a_max"),
        ([{"hole_length": 201, "hole_height": 80, "corner_radius": 15}], {"code": "onorm"}, "a_max"),
        ([{"hole_length": 80, "hole_height": 80}], {}, "r_min"),
        ([SCREWED | {"hole_diameter": 200}], {"code": "enbr", "sia_limits": True}, "sia_h_d_max"),
        ([PLAIN], {"service_class": 3}, "service_class"),
        ([SCREWED | {"rod_length": 470}], {}, "rod_l_r_min"),
        ([SCREWED | {"rod_distance": 29}], {}, "rod_a_1c_min"),
        ([SCREWED | {"rod_distance": 49}], {}, "rod_a_1c_max"),
        ([GLUED | {"rod_distance": 49}], {"code": "onorm"}, "rod_a_1c_max"),
        ([GLUED | {"rod_distance": 49}], {"code": "enbr"}, "rod_a_1c_max"),
        ([SCREWED | {"rod_count": 4, "a_2": 30}], {}, "rod_b_min"),
        ([SCREWED | {"rod_count": 3}], {"width": 140}, "rod_b_min"),
        ([SCREWED | {"rod_diameter": 22, "rod_count": 1, "rod_distance": 55}], {}, "rod_d_r_max"),
        ([INCLINED | {"rod_length": 300}], {}, "rod_anchorage"),
        ([PANELS | {"panel_length": 800}], {}, "panel_a_r_max"),
        ([PANELS | {"panel_height": 340}], {}, "panel_h_1_min"),
        ([PANELS], {"width": 260}, "panel_b_max"),
    ],
)
def test_a_broken_limit_fails_under_the_lightest_load(checked, holes, beam, key):
    assessment = checked(*holes, load=[{"uniform": 0.1}], **beam)
    assert unmet(assessment) == {key: "fails"}
    assert assessment.status == "fails"


@pytest.mark.parametrize(
    ("hole", "beam", "key"),
    [
        (SCREWED | {"f_axk": None}, {}, "rod_anchorage"),
        (SCREWED | {"f_tensk": None}, {}, "rod_steel"),
        (INCLINED | {"rod_distance": 61}, {}, "rod_force"),
        (
            SCREWED | {"rod_angle": 45, "rod_distance": 60, "rod_length": 700, "f_axk": None},
            {},
            "rod_anchorage",
        ),
        (SCREWED | {"rod_angle": 45, "rod_distance": 60}, {}, "rod_anchorage"),
        (GLUED, {"service_class": 3, "load": [{"uniform": 5}]}, "rod_anchorage"),
        (INCLINED | {"rod_angle": 55}, {}, "rod_force"),
        (INCLINED | {"hole_position": 3000}, {}, "rod_force"),
        (PANELS | {"panel_f_tk": None}, {}, "panel_tension"),
        (PLAIN, {"sia_limits": True}, "sia_limits"),
        (PLAIN, {"load": [{"force": 1e4, "position": 1520}]}, "load_over_hole"),
        (PLAIN, {"overhang": 1000, "load": [{"force": 1e4, "position": 7000}]}, "uplift"),
        (PLAIN | {"V": 1e4, "M": 0, "end_distance": 900}, NO_SPAN, "l_A_min"),
    ],
)
def test_a_check_that_cannot_be_made_is_no_pass(checked, hole, beam, key):
    assessment = checked(hole, **beam)
    assert unmet(assessment) == {key: "not checked"}
    assert assessment.verdict.startswith("INCOMPLETE")


@pytest.mark.parametrize(
    ("holes", "beam", "reason"),
    [
        ([SCREWED | {"rod_distance": 6}], {}, "runs through the hole"),
        ([SCREWED | {"rod_distance": -20}], {}, "runs through the hole"),
        ([SCREWED, PLAIN | {"hole_position": 1660}], {}, "runs through hole 2"),
        ([SCREWED | {"rod_length": 601}], {}, "outside the beam"),
        ([SCREWED | {"rod_count": 14}], {}, "outside the beam"),
        ([INCLINED | {"hole_position": 200}], {}, "outside the beam"),
        ([PANELS | {"panel_height": 620}], {}, "outside the beam"),
        ([PLAIN, PLAIN | {"hole_position": 1590}], {}, "overlap"),
        ([PLAIN | {"hole_offset": 260}], {}, "does not fit"),
        ([PLAIN | {"hole_position": 5990}], {}, "between the supports"),
        ([PLAIN | {"V": 1e4, "M": 0}], {}, "one or the other"),
        ([PLAIN | {"V": 1e4}], NO_SPAN, "add M"),
        ([PLAIN | {"hole_ofset": 5}], {}, "Did you mean 'hole_offset'"),
        ([PLAIN | {"rod_diameter": 12}], {}, "add rod_bond"),
        ([PLAIN], {"material": "GL 24h"}, "Did you mean 'GL24h'"),
        ([PLAIN], {"span": 6}, "lengths are in mm"),
        ([PLAIN], {"depth": math.nan}, "finite"),
        ([PLAIN], {"load": [{"force": 1e4, "position": 7000}]}, "off the beam"),
        ([], NO_SPAN, "nothing to check"),
    ],
)
def test_what_cannot_be_built_is_refused(checked, holes, beam, reason):
    with pytest.raises((InputError, InvalidCase), match=reason):
        checked(*holes, **beam)


def test_forces_written_in_kilonewtons_never_pass(checked):
    assert "CHECK THE UNITS" in checked(PLAIN | CLEAR | {"V": 50, "M": 80}, **NO_SPAN).verdict
    assert checked(PLAIN | CLEAR | {"V": 5000, "M": 0}, **NO_SPAN).status == "holds"
    doubted = checked(PLAIN | CLEAR | {"V": 5000, "M": 80}, **NO_SPAN)
    assert (doubted.status, doubted.verdict[:15]) == ("not checked", "CHECK THE UNITS")


def test_statics_agree_with_numerical_integration():
    statics = Statics(
        (Support(0), Support(5000)), (PointLoad(8000, 1200), PointLoad(3000, 5800), LineLoad(6, -500, 4000))
    )
    x = np.arange(-999.5, 6000)
    shear = -6 * np.clip(x + 500, 0, 4500) - 8000 * (x > 1200) - 3000 * (x > 5800)
    shear += statics.reactions[0] * (x > 0) + statics.reactions[1] * (x > 5000)
    moment = np.cumsum(shear)
    assert max(abs(shear[-1]), abs(moment[-1])) < 1e-3
    assert [statics.at(at).M for at in (0, 2500, 5000)] == pytest.approx(moment[[999, 3499, 5999]])
    assert max(statics.at(at).M for at in statics.stations) == pytest.approx(moment.max())
    assert pytest.approx(shear[2199], rel=1e-3) == statics.at(1200).V


@pytest.mark.parametrize("length", [480, 600])
def test_rods_hold_the_farther_crack_where_the_shear_vanishes(checked, length):
    """Graz thesis, figure 2.7 b and eq. 3.60: both cracks lie 237 mm below the top, 363 above the soffit."""
    force = V(2910) * 126 / 2400 * (3 - 0.21**2) + 0.008 * M(2910) / 237
    capacity = 2 * 10 * 12 * (length - 363) * (385 / 350) ** 0.8 * DESIGN
    found = ratios(checked(SCREWED | {"hole_position": 3000, "rod_length": length}))
    assert found["rod_anchorage"] == pytest.approx(force / capacity)


def test_rods_that_end_before_the_farther_crack_fail_under_pure_bending(checked):
    """Graz thesis, figure 2.7 b: 360 mm rods from the soffit miss a crack 420 mm above it."""
    hole = SCREWED | {"hole_diameter": None, "hole_length": 240, "hole_height": 240, "corner_radius": 20}
    hole |= CLEAR | {"rod_length": 360, "V": 0, "M": 40e6}
    assessment = checked(hole, code="enbr", **NO_SPAN)
    assert [check.key for check in assessment.checks["Hole 1"] if not check.holds] == ["rod_anchorage"]


@pytest.mark.parametrize(("shear", "noted"), [(8000, True), (9000, False)])
def test_a_note_warns_of_short_rods_where_the_moment_leads(checked, shear, noted):
    """Graz thesis, eq. 2.8: at M = 40 kNm its two terms are equal at V = 8.9 kN."""
    assessment = checked(SCREWED | CLEAR | {"V": shear, "M": 40e6}, **NO_SPAN)
    assert any("M gives most of F_t90" in note for note in assessment.notes) is noted
