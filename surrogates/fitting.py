"""From a table and a `FitSpec` to a `Fit`, and what can be said against one before its target is computed."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from surrogates.data import (
    Data,
    as_frame,
    default_inputs,
    is_constant,
    numbered,
    require_columns,
    usable_rows,
)
from surrogates.design.comparable import require_comparable
from surrogates.design.levels import (
    basis_before_factor,
    calibrate,
    level_from_tests,
    level_warnings,
    scaled_model,
)
from surrogates.diagnostics import input_warnings, result_warnings, sobol_indices, validity_ranges
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.gaussian_process.model import GaussianProcess
from surrogates.records import Errors, HeldOut
from surrogates.result import Fit
from surrogates.spec import FitSpec, parse_spec
from surrogates.support.messages import SurrogateError, counted
from surrogates.training import Trained, score, split

STORED_HELD_OUT_ROWS = 2000


def fit(
    frame: pd.DataFrame | Mapping[str, Any],
    spec: FitSpec | Mapping[str, Any],
    *,
    units: Mapping[str, str] | None = None,
    origin: str = "",
    held: Mapping[str, float | str] | None = None,
    tied: Mapping[str, str] | None = None,
    definitions: Mapping[str, str] | None = None,
    basis: str = "",
    tests: pd.DataFrame | None = None,
) -> Fit:
    """Fit a model to the usable rows of `frame`. The same table and options give the same fit.

    Every export carries `units`, `origin`, the `definitions` of names, and `basis`, a sentence on what the
    values are. The fit holds only for the values in `held` and the expressions in `tied`, which all rows
    share. `tests` has measured results to calibrate against; the caller reads it from `spec.tests`. They
    must agree with `held` (by default, with every constant column) and with the relations among the rows.
    Raises `SurrogateError` rather than return a fit that failed.
    """
    frame, tests = as_frame(frame), None if tests is None else as_frame(tests)
    spec = spec if isinstance(spec, FitSpec) else parse_spec(dict(spec))
    _refuse_what_cannot_be_done(spec, tests)
    inputs, warnings = _inputs(frame, spec)
    data, exclusions = usable_rows(frame, spec.target, inputs, spec.group)
    ranges, range_warnings = validity_ranges(data, spec)
    with np.errstate(all="ignore"):
        try:
            trained = _train(data, spec, units or {})
            errors = _errors(data, trained, spec)
        except SurrogateError as error:
            raise SurrogateError(" ".join([str(error), *exclusions])) from None
        result = Fit(
            **spec.model_dump(
                include={"name", "target", "method", "published", "digits", "safe_share", "unsafe"}
            ),
            loss=trained.loss,
            inputs=inputs,
            units=_units_of(units, [spec.target, *inputs, *(held or ()), *(tied or ())]),
            ranges=ranges,
            held=_without(held, [spec.target, *inputs]),
            tied=_without(tied, [spec.target]),
            definitions=dict(definitions or {}),
            basis=basis,
            note=" ".join(filter(None, [spec.note, trained.note])),
            origin=origin,
            rows=len(data),
            filled_points=trained.filled_points,
            errors=errors,
            warnings=[],
            exclusions=exclusions,
            tradeoff=trained.tradeoff,
            calibration=None,
            sensitivity={},
            model=trained.model,
            held_out=_held_out_sample(data.y, trained.held_out),
        )
        warnings += trained.warnings + range_warnings + input_warnings(data, spec)
        warnings += result_warnings(result, data, trained.held_out)
        result = result.model_copy(update={"warnings": warnings})
        if spec.sensitivity:
            result = result.model_copy(update={"sensitivity": sobol_indices(result)})
    if tests is None:
        return result
    rows = frame.iloc[data.positions].drop(columns=spec.target)
    return _calibrated(result, rows, tests, spec, find_held=held is None)


def _refuse_what_cannot_be_done(spec: FitSpec, tests: pd.DataFrame | None) -> None:
    if spec.verify:
        raise SurrogateError("'verify' computes further cases, so it needs a study, not a table.")
    if tests is None and spec.level:
        raise SurrogateError(f"The {spec.level} level is found from tests. Give a table of them as 'tests'.")
    if tests is None and (spec.tests or spec.tests_target):
        raise SurrogateError("Calibration was asked for, but no table of tests was given.")


def _inputs(frame: pd.DataFrame, spec: FitSpec) -> tuple[list[str], list[str]]:
    inputs = spec.input_names()
    warnings = [
        f"'{name}' is fitted as a coefficient; the column of that name is not used."
        for name in spec.coefficients
        if name in frame.columns
    ]
    unlisted = [name for name in inputs if name not in spec.inputs]
    require_columns(frame, unlisted, " If it is to be fitted, add it to the coefficients.")
    if not inputs and spec.formula is not None:
        raise SurrogateError("The formula reads no column of the table: all its names are coefficients.")
    if not inputs:
        inputs = default_inputs(frame, spec.target, spec.group)
        warnings.append(
            f"No inputs were named, so every other column of numbers is one: {', '.join(inputs)}."
        )
    return inputs, warnings


def _train(data: Data, spec: FitSpec, units: Mapping[str, str]) -> Trained[Formula | GaussianProcess]:
    # Each method is imported on demand, because scikit-learn is slow to load.
    if spec.method in ("gp", "search") and len(data) > 1 and is_constant(data.y):
        raise SurrogateError(f"'{spec.target}' is {data.y[0]:g} in every row, so there is nothing to fit.")
    if spec.method == "gp":
        from surrogates.gaussian_process.training import train_gp

        return train_gp(data, spec)
    if spec.method == "search":
        from surrogates.search.training import train_search

        return train_search(data, spec, units)
    from surrogates.formula.training import train_formula

    return train_formula(data, spec)


def _errors(data: Data, trained: Trained[Formula | GaussianProcess], spec: FitSpec) -> Errors:
    known = np.isfinite(trained.held_out)
    if known.mean() < 0.5:
        raise SurrogateError(
            "The fit does not converge or is undefined when rows are held out, so its errors cannot be "
            "measured. Add rows, give 'bounds', or simplify the formula."
        )
    return Errors(
        relative=data.one_signed,
        fitted=score(data.y, trained.model.predict(data.columns, len(data)), data.one_signed, spec.unsafe),
        cross_validated=score(data.y[known], trained.held_out[known], data.one_signed, spec.unsafe),
        method=trained.validation,
    )


def _units_of(units: Mapping[str, str] | None, names: Collection[str]) -> dict[str, str]:
    return {name: unit for name, unit in (units or {}).items() if unit and name in names}


def _without(values: Mapping[str, Any] | None, names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in (values or {}).items() if name not in names}


def _held_out_sample(observed: np.ndarray, predicted: np.ndarray) -> HeldOut:
    known = np.flatnonzero(np.isfinite(predicted))
    step = math.ceil(len(known) / STORED_HELD_OUT_ROWS)
    shown = known[::step]
    return HeldOut(observed=observed[shown].tolist(), predicted=predicted[shown].tolist())


def _calibrated(result: Fit, rows: pd.DataFrame, tests: pd.DataFrame, spec: FitSpec, find_held: bool) -> Fit:
    column, warnings = spec.tests_target or spec.target, list(result.warnings)
    try:
        data, exclusions = usable_rows(tests, column, result.inputs)
        usable = numbered(tests).iloc[data.positions].drop(columns=column)
        require_comparable(result, rows, usable, find_held)
        predictions = result.predict(pd.DataFrame(data.columns))
        outside = int((~predictions["in_range"]).sum())
        predicted, upper = predictions["predicted"].to_numpy(), spec.unsafe == "under"
        found: dict[str, Any]
        if spec.level:
            level = level_from_tests(spec.level, data, predicted, spec.input_scatter or 0.0, upper)
            warnings += level_warnings(level, upper)
            basis = basis_before_factor(result.basis)
            found = {"level": level, "model": scaled_model(result, level), "basis": basis}
        else:
            found = {"calibration": calibrate(data.y, predicted, outside, result.unsafe)}
    except SurrogateError as error:
        raise SurrogateError(f"In the table of tests: {error}") from None
    if outside:
        warnings.append(
            f"{outside} of {counted(len(data), 'test lies', 'tests lie')} outside the range of validity, "
            "and count in the calibration."
        )
    exclusions = [*result.exclusions, *(f"Tests: {each}" for each in exclusions)]
    return result.model_copy(update=found | {"exclusions": exclusions, "warnings": warnings})


def check_fit(frame: pd.DataFrame, spec: FitSpec, units: Mapping[str, str]) -> None:
    """Raise what `fit` would raise about the inputs, the units and the options. `spec` names its inputs."""
    data, _ = usable_rows(frame, spec.target, spec.input_names(), spec.group)
    validity_ranges(data, spec)
    with np.errstate(all="ignore"):
        if spec.method == "gp":
            from surrogates.gaussian_process.training import check_gp

            check_gp(data, spec)
        elif spec.method == "search":
            from surrogates.search.training import checked_groups

            checked_groups(data, spec, units)
        else:
            from surrogates.formula.training import checked_problem

            checked_problem(data, spec)
    split(data, spec, 2)


def check_tests(table: pd.DataFrame, spec: FitSpec, rows: pd.DataFrame, like: FitRecord | None) -> Data:
    """Raise what `fit` would raise about its table of tests, and return the usable ones.

    `rows` are those to be fitted, and `like` is any fit of them that has the right held and tied values.
    """
    column = spec.tests_target or spec.target
    try:
        tests, _ = usable_rows(table, column, spec.input_names())
        if like:
            usable = numbered(table).iloc[tests.positions].drop(columns=column)
            require_comparable(like, rows.drop(columns=spec.target), usable, find_held=False)
        if spec.level:
            level_from_tests(spec.level, tests, tests.y, 0.0, upper=False)
    except SurrogateError as error:
        raise SurrogateError(f"In the table of tests: {error}") from None
    return tests
