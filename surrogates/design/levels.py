"""Moves a fit to the mean, characteristic or design level of a table of tests, and judges the result."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from surrogates.data import Data
from surrogates.design import annex_d
from surrogates.design.en14358 import LEAST_LOG_DEVIATION, characteristic_value
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.gaussian_process.model import GaussianProcess
from surrogates.records import DesignLevel, LevelName, ModelBias
from surrogates.support.messages import SurrogateError
from surrogates.support.spelling import unused_name

_PROBABILITIES = {"characteristic": annex_d.CHARACTERISTIC, "design": annex_d.DESIGN}
# Beyond this standard deviation of the logarithms, tests and predictions have little to do with each other.
_LARGEST_SCATTER = 1.0


def level_from_tests(
    name: LevelName, tests: Data, predicted: np.ndarray, input_scatter: float, upper: bool
) -> DesignLevel:
    """Return the factors of annex D. `upper` asks for upper fractiles, as for a stress."""
    count = len(tests)
    least = annex_d.LEAST_TESTS[annex_d.DESIGN if name == "design" else annex_d.CHARACTERISTIC]
    if count < least:
        raise SurrogateError(
            f"Too few tests: the {name} level needs at least {least} usable tests, and the table has {count}."
        )
    if not ((tests.y > 0).all() and (predicted > 0).all()):
        raise SurrogateError("A level needs a positive result and a positive prediction for every test.")
    b = annex_d.mean_correction(tests.y, predicted)
    s = annex_d.log_scatter(tests.y, predicted, b)
    if s > _LARGEST_SCATTER:
        ratios = tests.y / predicted
        raise SurrogateError(
            f"Test / prediction ranges from {ratios.min():.3g} to {ratios.max():.3g}, which is too wide for "
            "a level. Look for a wrong number or unit."
        )
    q = annex_d.input_log_scatter(input_scatter)
    factors = {"mean": b}
    for level, probability in _PROBABILITIES.items():
        if count >= annex_d.LEAST_TESTS[probability]:
            k = annex_d.fractile_factor(probability, count)
            factors[level] = annex_d.level_factor(b, s, q, k, annex_d.K_INFINITE[probability], upper)
    gamma_m = None
    if "design" in factors:
        gamma_m = annex_d.partial_factor(factors["characteristic"], factors["design"], upper)
    return DesignLevel(
        name=name,
        factors=factors,
        scatter=s,
        input_scatter=input_scatter,
        gamma_M=gamma_m,
        inputs={column: x.tolist() for column, x in tests.columns.items()},
        measured=tests.y.tolist(),
        predicted=predicted.tolist(),
    )


def scaled_model(fit: FitRecord, level: DesignLevel) -> Formula | GaussianProcess:
    """Return the fit's model with the level's factor in it, so that whatever reads the model applies it."""
    model = fit.model
    fields = model.model_dump() | {"factor": level.factor}
    if isinstance(model, GaussianProcess):
        return GaussianProcess.model_validate(fields)
    name = unused_name(f"k_{level.name}", {*model.coefficients, *fit.inputs, fit.target})
    fields["formula"] = f"{name} * ({model.formula})"
    fields["coefficients"] = {name: level.factor, **model.coefficients}
    return Formula.model_validate(fields)


def basis_before_factor(basis: str) -> str:
    """Return the sentence on what a table's values are, as it must read beside values at a level."""
    if not basis:
        return ""
    return f"Before the factor from tests: {basis.replace(', not design values', '')}"


def level_warnings(level: DesignLevel, upper: bool) -> list[str]:
    """Say where the tests give reason to doubt the factors."""
    warnings = []
    count, b = len(level.measured), level.factors["mean"]
    if level.scatter < LEAST_LOG_DEVIATION:
        warnings.append(
            f"The tests scatter by only {100 * level.scatter:.1f} % about the fit: little for timber. "
            "If the rows are means of series or computed values, the characteristic and design factors are "
            "unsafe. Give single tests, or add the missing scatter as 'input_scatter'."
        )
    if not 0.5 <= b <= 2:
        warnings.append(
            f"The tests are {b:.3g} times the predictions. Check that both are the same quantity and unit."
        )
    if level.name in _PROBABILITIES:
        share, unsafe = 1 - _PROBABILITIES[level.name], level.unsafe_tests(upper)
        chance_of_so_many = bdtrc(unsafe - 1, count, share)
        if chance_of_so_many < 0.05:
            warnings.append(
                f"{unsafe} of {count} tests lie on the unsafe side of the {level.name} level, where "
                f"{100 * share:.2g} % are expected. One factor may not suit all tests: look at their plot."
            )
    return warnings


def calibrate(measured: np.ndarray, predicted: np.ndarray, outside_range: int, unsafe: str) -> ModelBias:
    """Return the statistics of measured / predicted, with the lognormal fractile of EN 14358.

    It is the 5 % fractile where predicting too much is unsafe, and the 95 % one otherwise.
    """
    count = len(measured)
    if count < 3:
        raise SurrogateError(f"Calibration needs at least 3 usable tests, and the table has {count}.")
    if not ((measured > 0).all() and (predicted > 0).all()):
        raise SurrogateError("Calibration needs a positive result and a positive prediction for every test.")
    ratios = measured / predicted
    return ModelBias(
        tests=count,
        outside_range=outside_range,
        bias=ratios.mean(),
        scatter=ratios.std(ddof=1) / ratios.mean(),
        characteristic_factor=characteristic_value(ratios, upper=unsafe == "under"),
    )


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
