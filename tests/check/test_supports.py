"""Beams on any number of supports, under design loads."""

from pathlib import Path

import pytest

from orchestrator.base.errors import InputError
from orchestrator.base.toml import read_toml
from orchestrator.check.api import check_beam

HOLE = {"hole_position": 4900, "hole_diameter": 90}
BEAM = {
    "code": "din_na",
    "material": "GL24h",
    "service_class": 1,
    "load_duration": "medium",
    "depth": 600,
    "width": 160,
    "bearing_length": 200,
    "support": [{"position": 0}, {"position": 6000}, {"position": 12000}],
    "load": [{"uniform": 5}],
    "hole": [HOLE],
}


def checks(**changes):
    return {each["key"]: each for each in check_beam(BEAM | changes).record["checks"]}


def test_a_span_and_two_supports_give_the_same_json():
    tables, _ = read_toml(Path(__file__).parents[2] / "runs/beam-check/beam.toml")
    rewritten = tables | {"span": None, "support": [{"position": 7000}, {"position": 0}]}
    first, second = check_beam(tables).record, check_beam(rewritten).record
    assert first | {"input": None} == second | {"input": None}


def test_two_spans_have_the_textbook_forces():
    # Two equal spans: the inner reaction is 10/8 q l, and beside it V = 5/8 q l and M = -q l^2 / 8.
    found = checks()
    assert found["bearing"]["utilisation"] == pytest.approx(37_500 / (160 * 200) / (0.8 * 2.5 / 1.3))
    assert found["bearing"]["steps"][0]["case"] == "support at 6000 mm"
    assert found["shear"]["utilisation"] == pytest.approx(1.5 * 18_750 / 96_000 / (0.8 * 2.5 / 1.3))
    assert found["bending"]["steps"][0]["inputs"]["M"] == pytest.approx(-22.5e6)
    assert found["l_A_min"]["value"] == 1100 - 100 - 45
    assert found["l_v_min"]["value"] == 4900 + 100 - 45


def test_a_short_bearing_can_govern_with_a_smaller_reaction():
    supports = [{"position": 0}, {"position": 6000, "bearing_length": 900}, {"position": 12000}]
    found = checks(support=supports)
    assert found["bearing"]["utilisation"] == pytest.approx(11_250 / (160 * 200) / (0.8 * 2.5 / 1.3))
    assert found["l_A_min"]["value"] == 1100 - 450 - 45


def test_moving_the_whole_beam_changes_no_utilisation():
    supports = [{"position": each["position"] - 2000} for each in BEAM["support"]]
    moved = checks(support=supports, hole=[HOLE | {"hole_position": 2900}])
    for key, check in checks().items():
        assert moved[key]["utilisation"] == pytest.approx(check["utilisation"])


def test_a_support_that_pulls_is_named():
    result = check_beam(BEAM | {"load": [{"uniform": 8, "end": 6000}]})  # -q l / 16 at the far end
    assert not result.passed
    assert "The support at 12000 mm lifts with 3 kN" in result.text


def test_a_hole_may_lie_in_a_cantilever():
    hole = HOLE | {"hole_position": 13000}
    result = check_beam(
        BEAM | {"overhang_right": 2000, "hole": [hole], "load": [{"uniform": 5, "end": 14000}]}
    )
    assert result.record["forces"][0]["centre"] == pytest.approx({"V": 5000, "M": -2.5e6})


def test_a_hole_may_go_into_either_span_but_not_near_a_support():
    short = {"support": [{"position": x} for x in (0, 2000, 4000)], "hole": [HOLE | {"hole_position": 1000}]}
    ranges = check_beam(BEAM | short, where=True).record["answers"][0]["ranges"]
    assert ranges == [[600 + 45 - 100, 2000 - 445], [2000 + 445, 4000 - 545]]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"support": [{"position": 0}]}, "mechanism"),
        ({"support": [{"position": 0}, {"position": 6000}, {"position": 6000}]}, "same place"),
        ({"support": [{"position": 0}, {"position": 6}]}, "lengths are in mm"),
        ({"span": 6000}, "both given"),
        ({"bearing_length": None}, "add bearing_length"),
        ({"hole": [HOLE | {"hole_position": 6020}]}, "over the support at 6000"),
        ({"hole": [HOLE | {"hole_position": 12500}]}, "does not fit"),
        ({"hole": [HOLE, HOLE | {"hole_position": 4950}]}, "overlap"),
        ({"load": [{"force": 5000, "position": 12500}]}, "off the beam"),
    ],
)
def test_a_beam_that_cannot_stand_gives_a_reason_and_no_number(changes, reason):
    with pytest.raises(InputError, match=reason):
        check_beam(BEAM | changes)


def test_the_sheet_names_project_author_date_and_clause(tmp_path):
    text = (Path(__file__).parents[2] / "runs/roof-beam/beam.toml").read_text()
    (tmp_path / "beam.toml").write_text('author = "<b>A & B</b>"\ndate = 2026-03-01\n' + text)
    result = check_beam(tmp_path)
    assert result.passed
    for part in ("&lt;b&gt;A &amp; B", "2026-03-01", "NA.6.7", "NA.6.8.4", "1.5 snow", "deflection"):
        assert part in result.sheet


def test_pfm_solves_the_whole_beam_under_a_named_combination():
    """An independent implementation gives 1.516 for this beam under 20 N/mm."""
    holes = [
        {"hole_position": 4900, "hole_diameter": 180},
        {
            "hole_position": 7300,
            "hole_length": 300,
            "hole_height": 150,
            "corner_radius": 25,
            "hole_offset": 40,
        },
    ]
    loads = [{"kind": "permanent", "uniform": 8 / 1.35}, {"kind": "snow", "uniform": 8}]
    result = check_beam(BEAM | {"overhang": 300, "load": loads, "hole": holes}, pfm=True)
    first, second = result.record["answers"]
    assert first["combination"] == second["combination"] == "1.35 permanent + 1.5 snow"
    assert first["load_factor_pfm_beam"] == pytest.approx(1.516, rel=0.015)
    assert first["load_factor_pfm"] > second["load_factor_pfm"] > first["load_factor_pfm_beam"]
