"""Fits a table, for Python and for `holebeam fit`, with what holebeam knows about its own results."""

import warnings
from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

import surrogates
from orchestrator.base.errors import TableWarning
from orchestrator.base.processes import one_thread
from orchestrator.models.beam.results_file import background_of_table, refuse_unknown_parameters
from orchestrator.tables.files import frame_table, read_table
from orchestrator.tables.layout import symbol
from surrogates.data import as_frame, default_inputs
from surrogates.result import Fit
from surrogates.spec import FitSpec, parse_spec
from surrogates.support.messages import SurrogateError
from surrogates.support.units import unit_in_name

TableSource: TypeAlias = pd.DataFrame | Mapping[str, Any] | str | PathLike[str]


def fit(table: TableSource, spec: FitSpec | Mapping[str, Any], **about: Any) -> Fit:
    """Fit a formula or a Gaussian process to a DataFrame or a table file. `spec` has the keys of [[fit]].

    `about` are the further arguments of `surrogates.fit`; `tests` may also be a file. For the results of a
    study of beams, the units, the inputs that were held fixed and the kind of load are filled in.
    """
    if not isinstance(spec, FitSpec):
        spec = parse_spec(dict(spec))
    stated = dict(about.pop("units", None) or {})
    frame, units = read_data(table, spec, stated)
    background = background_of_table(frame, spec.target)
    units = background.units | units | stated
    if symbols := _symbols(frame, spec):
        frame, spec = frame.rename(columns=symbols), spec.with_symbols(symbols)
        units = {symbols.get(name, name): unit for name, unit in units.items()}
    tests = about.pop("tests", None)
    if tests is None:
        tests = spec.tests
    if tests is not None:
        tests = _read_tests(tests, spec, dict.fromkeys(map(str, frame.columns), "") | units, symbols)
    if background.units:
        about = {"held": background.held, "basis": background.basis} | about
        if tests is not None:
            refuse_unknown_parameters(frame, tests, spec.tests_target or spec.target)
    with one_thread():
        return surrogates.fit(frame, spec, units=units, tests=tests, **about)


def read_data(
    table: TableSource, spec: FitSpec, stated: Mapping[str, str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the table to be fitted, and the units that it states. Columns in `stated` are converted."""
    if not isinstance(table, str | PathLike):
        frame = as_frame(table)
        if frame.empty or spec.columns() <= set(frame.columns):
            return frame, {}
    expected = dict.fromkeys(spec.columns(), "") | dict(stated)
    return _read(table, expected, labels=[spec.group] if spec.group else [])


def read_for_fit(
    table: TableSource, units: Mapping[str, str], meanings: Mapping[str, str] | None = None
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Read tests or new inputs in the `units` of a fit, where "" is none. Also return the units they state.

    `meanings` maps a column to the fit's column of another name that it stands for.
    """
    stand_ins = {column: name for column, name in (meanings or {}).items() if column != name}
    meanings = {name: name for name in units} | stand_ins
    expected = {column: units.get(name) or unit_in_name(name) for column, name in meanings.items()}
    frame, found = _read(table, expected, stand_ins=stand_ins)
    source = table if isinstance(table, str | PathLike) else "The table"
    for column, name in meanings.items():
        if found.get(column, "-") == "-" or units.get(name):
            continue
        if not expected[column]:
            message = f"{source} gives '{column}' in {found[column]}, but the fit states no unit for it."
            warnings.warn(f"{message} The values are used as they stand.", TableWarning, stacklevel=2)
        elif name.endswith("_N"):  # It may be a normal force, in any unit.
            message = f"{source}: '{column}' is read in N, as the name '{name}' in the fit implies."
            warnings.warn(message, TableWarning, stacklevel=2)
    return frame, found


def _read(
    table: TableSource,
    expected: Mapping[str, str],
    labels: Collection[str] = (),
    stand_ins: Collection[str] = (),
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Return the table, which for a file is indexed by line, and its units."""
    if isinstance(table, str | PathLike):
        read = read_table(table, expected, labels, stand_ins)
        return read.frame.set_axis(pd.Index(read.lines, name="line")), read.units
    read = frame_table(as_frame(table), expected, labels, stand_ins)
    return read.frame, read.units


def _read_tests(
    tests: TableSource, spec: FitSpec, units: Mapping[str, str], symbols: Mapping[str, str]
) -> pd.DataFrame:
    """Return the tests in the units of the fitted table."""
    if not isinstance(tests, str | PathLike):
        tests = as_frame(tests).rename(columns=symbols)
        has_words = any(dtype.kind not in "biuf" for dtype in tests.dtypes)
        if tests.empty or not (has_words or any(unit_in_name(str(name)) for name in tests)):
            return tests
    return read_for_fit(tests, units, {spec.tests_target or spec.target: spec.target})[0]


def _symbols(frame: pd.DataFrame, spec: FitSpec) -> dict[str, str]:
    """Return a new name for each input that cannot stand in the formula which the fit will write."""
    if spec.method in ("gp", "formula") or spec.target not in frame:
        return {}
    inputs = spec.inputs or default_inputs(frame, spec.target, spec.group)
    symbols = {name: symbol(name) for name in inputs if name in frame and symbol(name) != name}
    for name, new in symbols.items():
        if new in frame or list(symbols.values()).count(new) > 1:
            raise SurrogateError(
                f"'{name}' and another column would both be '{new}' in a formula. Rename one."
            )
    return symbols
