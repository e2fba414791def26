"""Finds what would stop a fit whatever its target is, so that this can be said before any solve."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from surrogates.checks import validity_ranges
from surrogates.cross_validation import split
from surrogates.data import usable_rows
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
