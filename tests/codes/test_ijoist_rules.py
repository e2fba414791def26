"""The rules of Hermelin 2006, against its printed points and numbers worked from its equations."""

import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.beam_types import IJOIST
from orchestrator.beams.inputs import Inputs
from orchestrator.fem.beam import read_unsolved_beam
from orchestrator.models.beam.methods import methods_of
from orchestrator.validation.findings import read_rows

TESTED = {
    row["beam"]: {name: float(row[name]) for name in row if name in IJOIST.parameters}
    for row in read_rows("hermelin_beams.csv")
}


def outcome(name, **changes):
    values = {**IJOIST.presets["ijoist-hermelin"], "depth": 220, **changes}
    rule = methods_of("ijoist")[name]
    return rule.evaluate(
        read_unsolved_beam(IJOIST, values), Inputs(values, {**IJOIST.parameters, **rule.parameters})
    )


def rectangle(length, height, radius=20):
    return {"hole_length": length, "hole_height": height, "corner_radius": radius}


def test_hermelin_misses_the_printed_points_as_their_least_squares_fit_does():
    errors = []
    for row in read_rows("hermelin_fit_points.csv"):
        beam, h_w = TESTED[row["beam"]], float(row["h_w"])
        f_t = (float(row["X"]) * 5748 * 3.494 / h_w) ** 0.5
        found = outcome("hermelin", **beam, f_t=f_t)
        assert found.note == "the author does not recommend this equation for design"
        shear = found.factor * (1 - beam["load_position"] / beam["span"])
        errors.append(abs(shear / (h_w * 8 * f_t) / float(row["Y"]) - 1))
    assert len(errors) == 49
    assert max(errors) == pytest.approx(0.141, abs=0.001)


def test_hermelin_names_every_broken_limit():
    changes = {"hole_offset": 5, "holes": 2, "hole_spacing": 99, "f_t": 10, "web_thickness": 4}
    found = outcome("hermelin", **rectangle(30, 20, 5), **changes, normal_ratio=1)
    assert found.factor
    for words in (
        "not round",
        "not central",
        "more than one",
        "d/h_w",
        "h_f^2",
        "f_t^2",
        "M/(V",
        "N is ignored",
    ):
        assert words in found.note


def test_hermelin_does_not_make_a_long_hole_stronger():
    assert outcome("hermelin", **rectangle(275, 126)).factor <= outcome("hermelin", hole_diameter=126).factor


@pytest.mark.parametrize(
    ("name", "changes", "reduction"),
    [
        ("swelite", {"hole_diameter": 63}, 116.3 / 173),
        ("swelite", rectangle(100, 50), 83 / 173),
        ("forestia", {"hole_diameter": 63}, 116.3 / 173),
        ("forestia", rectangle(100, 50), 0.4),  # 4 kN
        ("forestia", rectangle(140, 126), 47 / 173),
        ("finnjoist", {"hole_diameter": 20}, 1.0),
        ("finnjoist", {"hole_diameter": 63}, 1.1 * 110 / 135),  # k = 0
        ("finnjoist", {"hole_diameter": 60, "depth": 180}, 1.1 * 68 / 95),  # k = 10 / 76
        ("finnjoist", rectangle(100, 50) | {"depth": 300}, 1.1 * 117 / 215),  # k = 26 / 76
        ("finnjoist", {"hole_diameter": 203, "depth": 500}, 1.1 * 212 / (280 * 453 / 406 - 38)),  # k = 1
        ("finnjoist", {"hole_diameter": 30, "holes": 2, "hole_spacing": 40}, 1.1 * 50 / 135),  # one of 100
    ],
)
def test_the_makers_rules_worked_from_eq_2_1_to_2_7(name, changes, reduction):
    assert outcome(name, **changes, V_k=10000).factor == pytest.approx(10000 * reduction)


@pytest.mark.parametrize(
    ("name", "changes", "broken"),
    [
        ("swelite", TESTED["d63"], []),  # section 5.2.3
        ("forestia", TESTED["d2x63"], []),
        ("swelite", {"hole_diameter": 20, "hole_offset": 30, "holes": 2, "hole_spacing": 40}, []),
        ("swelite", {"hole_diameter": 20, "holes": 2, "hole_spacing": 39}, ["39 < 40"]),
        ("swelite", TESTED["d126"], ["diameter 126"]),
        (
            "swelite",
            TESTED["d2x63"] | {"hole_position": 200, "hole_spacing": 99},
            ["support 168.5", "hole 99"],
        ),
        ("swelite", TESTED["d63"] | {"hole_position": 2000}, ["support 168.5"]),
        ("swelite", rectangle(210, 110, 5) | {"depth": 300}, ["250", "radius", "length", "height"]),
        ("forestia", rectangle(150, 60) | {"hole_offset": 5}, ["150", "central"]),
        ("finnjoist", {"hole_diameter": 52}, []),
        ("finnjoist", {"hole_diameter": 53, "hole_offset": 5}, ["52.4", "central"]),
    ],
)
def test_a_number_comes_with_every_broken_limit(name, changes, broken):
    found = outcome(name, **changes, V_k=10000)
    assert found.factor
    assert ("outside the limits" in found.note) == bool(broken)
    assert all(words in found.note for words in broken)


def test_the_hole_with_the_largest_shear_governs():
    span = {"span": 4000, "load_position": 3000, "hole_position": 2700, "holes": 2, "hole_spacing": 500}
    assert outcome("swelite", hole_diameter=63, V_k=1730, **span).factor == pytest.approx(1163 / 0.75)


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("swelite", {"hole_diameter": 63}, "not given; the reduction factor is 0.672"),
        ("finnjoist", {"hole_diameter": 63, "V_k": None}, "not given; the reduction factor is 0.896"),
        ("forestia", rectangle(275, 126) | {"V_k": 1e4}, "no capacity"),
        ("hermelin", {"hole_diameter": 63, "M": 1e6}, "V, which is 0"),
        ("finnjoist", {"hole_diameter": 63, "web_thickness": 0.5}, "effective web"),
    ],
)
def test_no_value_has_a_reason(name, changes, reason):
    found = outcome(name, **changes)
    assert found.factor is None
    assert reason in found.note


def test_a_doubtful_V_k():
    assert "not kN" in outcome("swelite", hole_diameter=63, V_k=15).note
    with pytest.raises(InvalidCase, match="V_k must be positive"):
        outcome("swelite", hole_diameter=63, V_k=-1)


@pytest.mark.parametrize("name", ["swelite", "forestia"])
@pytest.mark.parametrize(
    ("hole", "least"), [({"hole_diameter": 63}, 220), ({"hole_diameter": 20}, 40), (rectangle(100, 50), 220)]
)
def test_a_segment_says_that_the_distance_to_the_support_was_not_checked(name, hole, least):
    """Hermelin 2006, section 2.2.2: the depth, or 40 mm for a hole up to 20 mm."""
    note = outcome(name, V_k=18_000, V=3250, M=7e5, **hole).note
    assert f"not checked, because no span is given: distance to the support of at least {least} mm" in note
    whole = {"span": 3000, "load_position": 1500, "hole_position": 600}
    assert "not checked" not in outcome(name, V_k=18_000, **whole, **hole).note


def test_finnjoist_says_that_the_distance_to_its_knock_outs_was_not_checked():
    """Section 2.2.1: twice the larger of the two holes."""
    assert "knock-outs of at least 100 mm" in outcome("finnjoist", V_k=18_000, hole_diameter=50).note
