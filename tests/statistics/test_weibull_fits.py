"""Fits against SciPy's moments and optimiser; fractiles and characteristic values against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from orchestrator.base.errors import InputError
from orchestrator.criteria.weibull import capacity_fractile, cracking_probability
from orchestrator.statistics.characteristic import danielsson_2011, en_14358
from orchestrator.statistics.distribution import Weibull, coefficient_of_variation
from orchestrator.statistics.fitting import (
    FITS,
    NoWeibullFit,
    likelihood_three,
    likelihood_two,
    moments_three,
    moments_two,
)
from surrogates.design.en14358 import sample_factor

SAMPLE = Weibull(3, 30, 20).fractile((np.arange(200) + 0.5) / 200)


def frozen(fit):
    return stats.weibull_min(fit.m, fit.location, fit.scale)


def test_moments_are_matched():
    moments = (SAMPLE.mean(), SAMPLE.var(ddof=1), stats.skew(SAMPLE, bias=False))
    assert frozen(moments_two(SAMPLE)).stats("mv") == pytest.approx(moments[:2])
    assert frozen(moments_three(SAMPLE)).stats("mvs") == pytest.approx(moments)


@pytest.mark.parametrize(
    ("estimator", "fixed"), [(likelihood_two, {"floc": 0}), (likelihood_three, {"loc": 20})]
)
def test_likelihood_agrees_with_scipy(estimator, fixed):
    m, location, scale = stats.weibull_min.fit(SAMPLE, 3, scale=30, **fixed)
    assert estimator(SAMPLE) == pytest.approx((m, scale, location), rel=1e-3)


@pytest.mark.parametrize("estimator", FITS.values())
def test_the_unit_does_not_matter(estimator):
    assert np.array(estimator(SAMPLE * 1e9)) / [1, 1e9, 1e9] == pytest.approx(estimator(SAMPLE), rel=1e-4)


@pytest.mark.parametrize(
    ("estimator", "values", "reason"),
    [
        (moments_two, [5, 5, 5], "scatter"),
        (likelihood_three, [1, 2, 3], "at least 4"),
        (likelihood_three, [10, 10.1, 10.5, 13, 30], "weakest test"),
        (likelihood_three, [10, 29, 30, 30.5, 31], "minus infinity"),
        (moments_three, [10, 29, 30, 30.5, 31], "skewness"),
        (moments_three, [8, *[10] * 20, 20], "above the weakest"),
    ],
)
def test_an_estimator_that_does_not_exist_says_why(estimator, values, reason):
    with pytest.raises(NoWeibullFit, match=reason):
        estimator(values)


def test_fractile_and_probability_from_the_mean():
    assert coefficient_of_variation(1) == pytest.approx(1)
    assert coefficient_of_variation(2) == pytest.approx(math.sqrt(4 / math.pi - 1))
    assert cracking_probability(80, 2, 80) == pytest.approx(1 - math.exp(-math.pi / 4))  # Rayleigh
    assert capacity_fractile(80, 1, 0.5) == pytest.approx(80 * math.log(2))  # exponential
    shares = [1e-12, 0.05, 0.99]
    assert cracking_probability(80, 5, capacity_fractile(80, 5, shares)) == pytest.approx(
        shares, rel=1e-9, abs=0
    )
    assert cracking_probability(80, 5, [0, 1e300]).tolist() == [0, 1]


@pytest.mark.parametrize("count", [3, 5, 10, 30, 100])
def test_k_s_is_near_the_exact_tolerance_factor(count):
    exact = stats.nct.ppf(0.75, count - 1, stats.norm.ppf(0.95) * count**0.5) / count**0.5
    assert sample_factor(count) == pytest.approx(exact, rel=0.025)


def test_characteristic_values():
    assert en_14358(np.exp([3.8, 4, 4.2])) == pytest.approx(math.exp(4 - 0.2 * 25.5 / 8.1))
    assert en_14358([50, 50, 50]) == pytest.approx(50 * math.exp(-0.05 * 25.5 / 8.1))
    assert danielsson_2011([90, 100, 110]) == pytest.approx(83.55)
    assert danielsson_2011([90, 100, 110], cov=0.153) == pytest.approx(100 - 16.45 * 1.53)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: capacity_fractile(80, 5, 5), "0.05 for 5 %"),
        (lambda: capacity_fractile(80, -5, 0.05), "m must be positive"),
        (lambda: cracking_probability(80, 5, -1), "negative"),
        (lambda: en_14358([1, 2]), "at least 3"),
        (lambda: en_14358([1, 2, 0]), "positive"),
        (lambda: likelihood_two([1, 2, math.nan]), "finite"),
        (lambda: danielsson_2011([1, 2, 30]), "no positive value"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
