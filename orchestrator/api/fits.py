"""Fits a table from Python, with what holebeam knows about its own results."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

import surrogates
from orchestrator.base.threads import one_thread
from orchestrator.models.beam.results_file import background_of_table, refuse_unknown_parameters
from orchestrator.tables.files import read_table
from surrogates.data import as_frame
from surrogates.result import Fit
from surrogates.spec import FitSpec, parse_spec


def fit(
    table: pd.DataFrame | Mapping[str, Any] | str | PathLike[str],
    spec: FitSpec | Mapping[str, Any],
    **about: Any,
) -> Fit:
    """Fit a formula or a Gaussian process to a DataFrame or a table file. `spec` has the keys of [[fit]].

    `about` are the further arguments of `surrogates.fit`. For the results of a study of beams, the units,
    the inputs that were held fixed and the kind of load are filled in.
    """
    if not isinstance(spec, FitSpec):
        spec = parse_spec(dict(spec))
    units = dict(about.pop("units", None) or {})
    if isinstance(table, str | PathLike):
        read = read_table(table, dict.fromkeys(spec.columns(), "") | units)
        frame, units = read.frame, read.units | units
    else:
        frame = as_frame(table)
    background = background_of_table(frame, spec.target)
    if background.units:
        about = {"held": background.held, "basis": background.basis} | about
        if about.get("tests") is not None:
            refuse_unknown_parameters(frame, as_frame(about["tests"]), spec.tests_target or spec.target)
    with one_thread():
        return surrogates.fit(frame, spec, units=background.units | units, **about)
