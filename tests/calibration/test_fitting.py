"""The fit on power laws, whose answers are those of linear regression on the logarithms."""

import numpy as np
import pytest
from scipy import stats

from orchestrator.base.errors import InputError
from orchestrator.calibration.fitting import calibrate

POWER = np.linspace(-1, 1, 7)
NOISE = np.exp(np.random.default_rng(1).normal(0, 0.05, 7))
GROUPS = list("abcdefg")


def test_constants_intervals_and_held_out_errors_are_those_of_a_regression():
    tested = 4 * 1.5**POWER * NOISE
    found = calibrate(lambda c: c["a"] * c["b"] ** POWER, tested, GROUPS, {"a": 3.0, "b": 1.0})
    line = stats.linregress(POWER, np.log(tested))
    assert found.constants == pytest.approx({"a": np.exp(line.intercept), "b": np.exp(line.slope)}, rel=1e-3)
    assert np.log(found.spread["b"]) == pytest.approx(stats.t.ppf(0.975, 5) * line.stderr, rel=1e-3)
    # The residual of a row that is left out is its ordinary one over (1 - leverage).
    leverage = 1 / 7 + POWER**2 / (POWER @ POWER)
    residuals = line.intercept + line.slope * POWER - np.log(tested)
    np.testing.assert_allclose(np.log(found.held_out / tested), residuals / (1 - leverage), atol=1e-4)
    assert found.warnings == []


def test_a_group_is_left_out_whole():
    tested = np.array([2.0, 2, 4, 4, 4])
    found = calibrate(lambda c: np.full(5, c["a"]), tested, list("aabbc"), {"a": 3.0})
    assert found.held_out[:2] == pytest.approx(4, rel=1e-3)
    assert "worse than with the starting values" in found.warnings[0]


@pytest.mark.parametrize("noise", [NOISE, np.ones(7)])
def test_constants_that_act_only_as_a_product_cannot_be_told_apart(noise):
    found = calibrate(lambda c: np.full(7, c["a"] * c["b"]), 6 * noise, GROUPS, {"a": 1.0, "b": 2.0})
    assert "cannot tell a from b" in found.warnings[0]


def test_a_constant_at_the_end_of_its_range_is_flagged():
    found = calibrate(lambda c: np.full(7, c["a"]), 50 * NOISE, GROUPS, {"a": 1.0})
    assert "limit of its search" in found.warnings[0]


def test_a_constant_without_effect_is_refused():
    with pytest.raises(InputError, match="b has no effect"):
        calibrate(lambda c: np.full(7, c["a"]), NOISE, GROUPS, {"a": 1.0, "b": 2.0})
