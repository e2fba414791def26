"""The three closed forms for an end notch, against each other's theory and worked numbers."""

import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.beam_types import NOTCH
from orchestrator.beams.inputs import Inputs
from orchestrator.codes.beam_theory import Timber
from orchestrator.codes.notch import (
    NotchedSection,
    beam_theory_capacity,
    eurocode_capacity,
    gustafsson_capacity,
    notch_factor,
)
from orchestrator.fem.beam import read_unsolved_beam
from orchestrator.models.beam.methods import methods_of

HALF = NotchedSection(depth=400, width=100, remaining=200, distance=200)
ONE_ENERGY = Timber(12000, 600, 0.3, 0.3)


def test_gustafsson_worked_from_eq_26():
    # sqrt(0.3 / 400) = 0.027386; sqrt(0.15 / 600) = 0.015811; 0.5 sqrt(10.5 / 12000) = 0.014790
    expected = 20000 * 0.027386 / (0.015811 + 0.014790)
    assert gustafsson_capacity(HALF, 12000, 600, 0.3) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("remaining", [150, 250, 450])
def test_a_long_notch_tends_to_the_energy_balance_of_pure_bending(remaining):
    notch = NotchedSection(500, 100, remaining, 1e8)
    moment = (0.3 * 2 * 12000 * 100 / (12 / 100 * (remaining**-3 - 500**-3))) ** 0.5
    assert gustafsson_capacity(notch, 12000, 600, 0.3) * 1e8 == pytest.approx(moment, rel=1e-4)
    if remaining == 250:  # C13 is 0, so neither part of the work is negative and left out
        assert beam_theory_capacity(notch, ONE_ENERGY, 1) * 1e8 == pytest.approx(moment, rel=1e-4)


def test_beam_theory_worked_for_two_equal_halves():
    # For V = 1: M = 200 + 50, V_s = 1.5 M / h, N_s = 1 / 2, M_s = M / 2 and C13 = 0.
    sliding = 16 / (12000 * 400) * (1.5 * 250 / 400) ** 2 / 2e4
    opening = 4 / (600 * 400) * 0.5**2 / 2e4
    rotation = 24 / (12000 * 200**3) * 125**2 / 2e4
    used = (opening**0.5 + rotation**0.5) / 0.3**0.5 + (sliding / 0.9) ** 0.5
    assert beam_theory_capacity(HALF, Timber(12000, 600, 0.3, 0.9)) == pytest.approx(1 / used)


def test_the_eurocode_rule_worked_from_its_equation():
    k_v = 6.5 / (20 * (0.5 + 0.4 * 1.322876))
    assert notch_factor(HALF) == pytest.approx(k_v)
    assert notch_factor(HALF, slope=4) == pytest.approx(1.44 * k_v)
    assert eurocode_capacity(HALF, 3.5, 0.67) == pytest.approx(k_v * 3.5 * 0.67 * 20000 / 1.5)
    assert notch_factor(NotchedSection(100, 50, 95, 10)) == 1


def test_the_eurocode_rule_is_gustafssons_with_a_fixed_ratio_of_moduli():
    notches = [NotchedSection(600, 90, 450, 100), NotchedSection(300, 140, 150, 400), HALF]
    ratios = [
        eurocode_capacity(each, 3.5, 1) / gustafsson_capacity(each, 15625, 1000, 0.3) for each in notches
    ]
    assert ratios == pytest.approx([ratios[0]] * 3)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"notch_depth": 400}, "notch_depth"),
        ({"notch_distance": -1}, "notch_distance"),
        ({"notch_slope": -1}, "notch_slope"),
        ({"G_xy": 0}, "G_xy"),
        ({"k_cr": 67}, "k_cr"),
    ],
)
def test_bad_input_is_named(change, cause):
    sizes = {"depth": 400, "width": 100, "notch_depth": 200, "notch_distance": 200}
    values = sizes | {"f_vk": 3.5, "k_cr": 0.67} | change
    rule = methods_of("notch")["eurocode"]
    with pytest.raises(InvalidCase, match=cause):
        rule.evaluate(read_unsolved_beam(NOTCH, values), Inputs(values, rule.parameters))
