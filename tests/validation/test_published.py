"""What counts as met, and what as a miss."""

import math

import pytest

from orchestrator.validation.findings import Comparison, Deviation, between


@pytest.mark.parametrize(
    ("computed", "agrees"), [(4.99, False), (5, True), (14, True), (14.01, False), (math.nan, False)]
)
def test_no_tolerance_widens_a_published_range(computed, agrees):
    assert between(5, 14, "", computed).agrees is agrees
    assert Comparison("", computed, 14, tolerance=6, least=5).agrees is agrees


def test_a_missing_value_is_a_miss():
    assert not Comparison("", math.nan, 1, 1).agrees


@pytest.mark.parametrize(("computed", "holds"), [(6.4, False), (6.6, True), (6.8, False), (math.nan, False)])
def test_a_deviation_is_bounded_on_both_sides(computed, holds):
    assert Deviation("", computed, 7.02, "", (6.5, 6.7)).within_bound is holds
