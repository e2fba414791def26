"""Judges a characteristic value on tests that had no part in its factor."""

from typing import NamedTuple

import numpy as np

from surrogates.data import Data
from surrogates.errors import SurrogateError
from surrogates.levels import level_from_tests


class Agreement(NamedTuple):
    """Of test / value, with every test counting alike."""

    bias: float  # the mean
    scatter: float  # the coefficient of variation
    unsafe: int  # the tests that lie on the unsafe side of their value
    worst: float  # the ratio that lies farthest towards that side


def left_out_values(
    tests: Data, predicted: np.ndarray, series: np.ndarray, input_scatter: float, upper: bool
) -> np.ndarray:
    """Return each prediction times the characteristic factor of annex D from all the other series."""
    names = np.unique(series)
    if len(names) < 2:
        raise SurrogateError("All tests are of one series, so none can be left out.")
    values = np.empty(len(tests))
    for name in names:
        own = series == name
        try:
            level = level_from_tests(
                "characteristic", tests.take(~own), predicted[~own], input_scatter, upper
            )
        except SurrogateError as error:
            raise SurrogateError(f"Without the series '{name}': {error}") from None
        values[own] = level.factor * predicted[own]
    return values


def on_unsafe_side(measured: np.ndarray, values: np.ndarray, upper: bool) -> np.ndarray:
    """Return which tests lie below their value. With `upper`, as for a stress, those above it."""
    return measured > values if upper else measured < values


def agreement(measured: np.ndarray, values: np.ndarray, upper: bool) -> Agreement:
    ratios = measured / values
    return Agreement(
        bias=ratios.mean(),
        scatter=ratios.std(ddof=1) / ratios.mean(),
        unsafe=int(on_unsafe_side(measured, values, upper).sum()),
        worst=ratios.max() if upper else ratios.min(),
    )
