"""What depends on the chosen code: the crack factor, which checks are advice, and the safe defaults."""

import pytest

from orchestrator.check.output.text import as_text

CODES = ["din_na", "onorm", "enbr"]
ROUND = {"hole_diameter": 90}
RECTANGLE = {"hole_length": 200, "hole_height": 90, "corner_radius": 20}
SCREWS = {"rod_bond": "screwed", "rod_diameter": 12, "rod_count": 2, "rod_length": 600, "rod_distance": 48}
SCREWS |= {"f_axk": 10, "f_tensk": 45_000}


def by_key(assessment, part="Hole 1"):
    return {check.key: check for check in assessment.checks[part]}


@pytest.mark.parametrize(("code", "gamma_M"), [("din_na", 1.3), ("onorm", 1.25), ("enbr", 1.25)])
def test_a_beam_that_holds_only_without_cracks_fails(checked, code, gamma_M):
    """V is 270 kN, and k_cr f_vk is 2.5 MPa. By the German annex that is a utilisation of 1.33."""
    beam = {"material": "GL28h", "load_duration": "short", "depth": 880, "width": 200, "k_c90": 1.75}
    assessment = checked(code=code, bearing_length=460, load=[{"uniform": 90}], **beam)
    expected = 1.5 * 270_000 / (200 * 880) / (0.9 * 2.5 / gamma_M)
    assert by_key(assessment, "Beam")["shear"].utilisation == pytest.approx(expected)
    assert assessment.status == "fails"


@pytest.mark.parametrize(
    ("code", "given", "strength", "words"),
    [
        ("din_na", {}, 2.5, "min(1, 2.5 / f_vk) = 0.714"),
        ("din_na", {"strengths": {"f_vk": 4.0}}, 2.5, "= 0.625"),
        ("din_na", {"strengths": {"f_vk": 2.0}}, 2.0, "= 1."),
        ("din_na", {"k_cr": 1}, 3.5, "set by the beam file"),
        ("onorm", {}, 2.5, "unconfirmed. On the safe side"),
        ("enbr", {"strengths": {"f_mk": 20}}, 2.5, "unconfirmed. On the safe side"),
        ("onorm", {"strengths": {"f_vk": 3.0}}, 3.0, "must allow for cracks"),
        ("enbr", {"k_cr": 0.67}, 0.67 * 3.5, "set by the beam file"),
    ],
)
def test_every_shear_check_has_the_crack_factor(checked, code, given, strength, words):
    assessment = checked(ROUND, code=code, k_mod=1, gamma_M=1, **given)
    net = 1.5 * 15 * 1545 / (160 * 510) / strength
    assert by_key(assessment, "Beam")["shear"].utilisation == pytest.approx(1.5 * 45 / 96 / strength)
    assert by_key(assessment)["net_shear"].utilisation == pytest.approx(net)
    assert by_key(assessment)["peak_shear"].utilisation == pytest.approx(1.85 * 1.15 * 0.15**0.2 * net)
    assert any("k_cr" in note and words in note for note in assessment.notes)


def test_only_a_given_crack_factor_acts_across_the_grain_and_only_under_the_onorm(checked):
    """Graz thesis, 2-1.2.3: the ÖNORM has k_cr = 1 there, and DIN has none."""

    def tension(**beam):
        return by_key(checked(ROUND, gamma_M=1.3, **beam))["tension"].utilisation

    assert tension(code="onorm") == tension() == tension(k_cr=0.5)
    assert tension(code="onorm", k_cr=0.5) == pytest.approx(2 * tension())


@pytest.mark.parametrize(
    ("code", "hole", "advice"),
    [
        ("din_na", ROUND, {"peak_shear", "bending", "interaction"}),
        ("din_na", ROUND | SCREWS, {"peak_shear", "bending"}),
        ("din_na", RECTANGLE | SCREWS, {"bending"}),
        ("onorm", ROUND, {"bounded_tension", "bending", "interaction"}),
        ("onorm", RECTANGLE, {"bounded_tension", "interaction"}),
        ("enbr", RECTANGLE, {"bounded_tension", "peak_shear", "bending", "interaction"}),
    ],
)
def test_the_checks_of_other_codes_are_advice(checked, code, hole, advice):
    """Graz thesis, 2-1.2.1 to 2-1.2.4. Net shear and one check of bending always count."""
    checks = by_key(checked(hole, code=code))
    assert {key for key, check in checks.items() if check.advice} == advice
    assert ("net_bending" in checks) == ("bending" in advice)


@pytest.mark.parametrize(("code", "status"), [("onorm", "fails"), ("enbr", "holds")])
def test_the_peak_of_shear_decides_under_the_onorm_alone(checked, code, status):
    assessment = checked(RECTANGLE | SCREWS | {"V": 60_000, "M": 0}, code=code, load=[])
    assert [key for key, check in by_key(assessment).items() if not check.holds] == ["peak_shear"]
    assert assessment.status == status


@pytest.mark.parametrize("code", CODES)
def test_the_bound_on_the_length_under_tension_is_named_unless_the_code_is_din(checked, code):
    assessment = checked(ROUND, code=code)
    assert ("1.5 h_d" in as_text(assessment, [])) == (code != "din_na")
    if code != "din_na":
        checks = by_key(assessment)
        bounded = checks["tension"].utilisation * (0.35 * 90 + 300) / (1.5 * 90)
        assert checks["bounded_tension"].utilisation == pytest.approx(bounded)


def test_a_rod_may_stand_at_four_diameters_and_an_approval_may_space_screws_closer(checked):
    assert checked(ROUND | SCREWS).status == "holds"
    three = ROUND | SCREWS | {"rod_count": 3}
    assert by_key(checked(three))["rod_b_min"].bound == 2 * 30 + 2 * 48
    assert by_key(checked(three | {"a_2": 30}))["rod_b_min"].bound == 2 * 36 + 2 * 30


def test_a_row_names_the_limits_that_it_could_not_check(checked):
    screws = {"diameter": 12, "core_diameter": 7.1, "length": 300, "count_along": 1, "count_across": 2}
    screws |= {"f_axk": 10, "f_yk": 1000, "c_h": 147}
    inclined = ROUND | SCREWS | {"rod_angle": 45, "rod_distance": 60, "k_ax": 1}
    table = as_text(checked(inclined, bearing_screws=screws), [])
    assert "Not checked: the screws' least spacing" in table
    assert "Not checked: the least length of an inclined rod" in table
