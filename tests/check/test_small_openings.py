"""DIN 1052 calls an opening a hole when it is over 50 mm. The limits of a smaller one are advice."""

import pytest

from orchestrator.beams.beam_types import GLULAM
from orchestrator.check import progress, questions, searches
from orchestrator.codes.glulam.code_rule import broken_limits
from orchestrator.codes.glulam.standards import DIN_NA, ONORM
from orchestrator.fem.beam import read_unsolved_beam

LOW = {"hole_offset": -120}  # This leaves at most 180 mm of timber, and 0.35 h is 210 mm.
LIGHT = {"load": [{"uniform": 2}]}


@pytest.mark.parametrize(
    ("hole", "code", "status"),
    [
        ({"hole_diameter": 10}, "din_na", "holds"),
        ({"hole_diameter": 50}, "din_na", "holds"),
        ({"hole_diameter": 51}, "din_na", "fails"),
        ({"hole_length": 40, "hole_height": 30}, "din_na", "holds"),
        ({"hole_length": 45, "hole_height": 45}, "din_na", "fails"),
        ({"hole_diameter": 40}, "onorm", "fails"),
    ],
)
def test_the_verdict(checked, hole, code, status):
    assessment = checked(hole | LOW, code=code, **LIGHT)
    (chord,) = [check for check in assessment.all_checks if check.key == "h_r_min"]
    assert (assessment.status, chord.status, chord.advice) == (status, "fails", status == "holds")


def test_outside_the_limits_every_check_of_strength_counts(checked):
    def strength(diameter):
        checks = checked({"hole_diameter": diameter} | LOW).checks["Hole 1"]
        return {check.key: check.advice for check in checks if check.limit is None}

    assert strength(40) == strength(60)
    assert checked({"hole_diameter": 40, "hole_offset": -275}).status == "fails"


def test_an_opening_over_a_bearing_does_not_pass(checked):
    assessment = checked({"hole_diameter": 40, "hole_position": 139}, **LIGHT)
    assert assessment.unmet == ["Hole 1: Timber over the bearing (not checked)"]


def test_a_large_hole_keeps_its_distance_to_a_small_one(checked):
    assessment = checked({"hole_diameter": 80}, {"hole_diameter": 20, "hole_position": 1700}, **LIGHT)
    assert assessment.unmet == ["Hole 1: Distance to the next hole (fails)"]


def test_the_largest_hole_names_the_advice_that_it_does_not_meet(checked):
    beam = checked({"hole_diameter": 80} | LOW, **LIGHT).beam
    answer = questions.largest_hole(beam, beam.holes[0])
    assert answer.data["keys"] == {"hole_diameter": 50}
    assert answer.text.endswith("which are advice: Timber above and below.")


def test_where_it_may_go_is_searched_with_progress(checked, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_FIRST_LINE", 0)
    beam = checked({"hole_diameter": 40} | LOW, **LIGHT).beam
    places = searches.allowed_places(beam, beam.holes[0], progress.ProgressLines(shown=True))
    assert places.ranges == [(140, 5860)]  # Only the bearings, of 240 mm, are in its way.
    assert capsys.readouterr().err.startswith("Hole 1: trying place 1 of ")


@pytest.mark.parametrize(
    ("code", "diameter", "inside"), [(DIN_NA, 50, True), (DIN_NA, 51, False), (ONORM, 40, False)]
)
def test_the_rule_of_a_study(code, diameter, inside):
    case = {"depth": 600, "width": 160, "hole_diameter": diameter, "moment_ratio": 2} | LOW
    assert (not broken_limits(code, read_unsolved_beam(GLULAM, case).member)) == inside
