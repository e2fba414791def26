"""Colling 1986: his printed values, and integrals in closed form."""

import math

import pytest
from scipy.special import beta

from orchestrator.base.errors import InputError
from orchestrator.statistics.fullness import (
    Body,
    Piece,
    combined_fullness,
    fullness,
    linear_fullness,
    parabola,
    polyline_fullness,
    strength_ratio,
)
from orchestrator.validation.sources.colling import fullness_factors, ratios


def test_figure_7_and_tables_1_and_2():
    rows = [*fullness_factors(), *ratios()]
    assert len(rows) == 8 + 24
    assert [row for row in rows if not row.agrees] == []


@pytest.mark.parametrize("m", [0.7, 5, 8.5, 2000])
def test_a_parabola_gives_the_beta_function(m):
    expected = (beta(0.5, m + 1) / 2) ** (1 / m)
    assert fullness(parabola(0, 0, -7), m) == pytest.approx(expected)


@pytest.mark.parametrize("k", [-1, -0.6, 0, 0.4, 1 - 1e-12, 1])
def test_figure_1_for_straight_lines_equals_the_integral(k):
    assert linear_fullness(k, 5) == pytest.approx(fullness(parabola(1, k, 0), 5))


def test_four_point_bending_in_three_ways():
    expected = ((1 + 8 / 3) / 9) ** (1 / 8)  # figure 1, case 5
    assert polyline_fullness([0, 2, 4, 6], [0, 9, 9, 0], 8) == pytest.approx(expected)
    assert fullness(lambda x: min(3 * x, 1, 3 - 3 * x), 8) == pytest.approx(expected)
    assert combined_fullness([Piece(2, 1, linear_fullness(0, 8)), Piece(1, 1, 1)], 8) == pytest.approx(
        expected
    )


def test_jumps_and_tension_only():
    expected = (0.3 + 0.7 * (3 / 7) ** 5) ** (1 / 5)  # shear under a point load at 0.3
    assert polyline_fullness([0, 3, 3, 10], [7, 7, -3, -3], 5) == pytest.approx(expected)
    assert fullness(lambda x: 7 if x <= 0.3 else -3, 5, [0.3]) == pytest.approx(expected)
    assert fullness(lambda x: 1 if 0.4 < x < 0.4001 else 0, 5, [0.4, 0.4001]) == pytest.approx(1e-4**0.2)
    pulled = (0.25 / 6) ** (1 / 5)
    assert polyline_fullness([0, 1], [-3, 1], 5, tension_only=True) == pytest.approx(pulled)
    assert fullness(parabola(-3, 1, 0), 5, tension_only=True) == pytest.approx(pulled)


def test_the_size_effect_of_eq_1():
    assert strength_ratio(Body(32), Body(1), 5) == pytest.approx(0.5)
    assert strength_ratio(Body(1, 1, 0.7), Body(1, 0.86, 0.7), 8) == pytest.approx(0.86)  # his section 3


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fullness(lambda x: -1, 5, tension_only=True), "no stress"),
        (lambda: fullness(lambda x: math.nan, 5), "finite"),
        (lambda: fullness(abs, 0), "m must be positive"),
        (lambda: fullness(abs, 5, [300]), "breaks"),
        (lambda: polyline_fullness([1, 0], [1, 1], 5), "rising"),
        (lambda: combined_fullness([], 5), "no stress"),
        (lambda: strength_ratio(Body(0), Body(1), 5), "volume"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
