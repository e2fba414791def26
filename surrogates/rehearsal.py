"""Finds what would stop a fit whatever its target is, so that this can be said before any solve."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from surrogates.checks import validity_ranges
from surrogates.comparable import require_comparable
from surrogates.cross_validation import split
from surrogates.data import Data, numbered, usable_rows
from surrogates.errors import SurrogateError
from surrogates.fit_record import FitRecord
from surrogates.levels import level_from_tests
from surrogates.spec import FitSpec


def check_fit(frame: pd.DataFrame, spec: FitSpec, units: Mapping[str, str]) -> None:
    """Raise what `fit` would raise about the inputs, the units and the options. `spec` names its inputs."""
    data, _ = usable_rows(frame, spec.target, spec.input_names(), spec.group)
    validity_ranges(data, spec)
    with np.errstate(all="ignore"):
        if spec.method == "gp":
            from surrogates.gaussian_process.training import check_gp

            check_gp(data, spec)
        elif spec.method == "search":
            from surrogates.search.groups import dimensionless_groups
            from surrogates.search.training import check_search

            check_search(data, spec)
            if spec.dimensionless:
                dimensionless_groups(data, spec, units)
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
