"""One test series: its strengths from a table, and their statistics as text."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from orchestrator.base import arrays
from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InputError, suggestion
from orchestrator.statistics.characteristic import danielsson_2011, en_14358
from orchestrator.statistics.distribution import Weibull
from orchestrator.statistics.fitting import FITS, NoWeibullFit
from orchestrator.tables.expressions import RowCondition, filter_rows
from orchestrator.tables.files import read_table

FEW_VALUES = 20


class StrengthSeries(NamedTuple):
    """`label` is the column's name with its unit, and `blanks` counts the empty cells that were left out."""

    values: Floats
    label: str
    blanks: int


def read_series(path: Path, column: str, where: Sequence[RowCondition] = ()) -> StrengthSeries:
    """Read one column, from the rows that meet every condition."""
    filtered = [condition.column for condition in where]
    table = read_table(path, dict.fromkeys([column, *filtered], ""), labels=set(filtered) - {column})
    if column not in table.frame:
        raise InputError(f"{path}: there is no column '{column}'. {suggestion(column, table.frame.columns)}")
    frame = filter_rows(table.frame.set_axis(table.lines), where, path)
    cells = frame[column].dropna()
    for line, cell in cells.items():
        if isinstance(cell, str) or not 0 < cell < math.inf:
            raise InputError(
                f"{path}, line {line}: {column} must be a positive number, not '{cell}'. "
                "Correct the cell, or empty it to leave the test out."
            )
    try:
        values = arrays.sample(cells)
    except InputError as error:
        raise InputError(f"{path}, column {column}: {error}.") from None
    unit = table.units.get(column)
    return StrengthSeries(values, f"{column} [{unit}]" if unit else column, len(frame) - len(cells))


def all_fits(values: Floats) -> tuple[dict[str, Weibull], dict[str, str]]:
    """Return the fits that exist, and for each of the others the reason."""
    fits, reasons = {}, {}
    for name, estimator in FITS.items():
        try:
            fits[name] = estimator(values)
        except NoWeibullFit as error:
            reasons[name] = str(error)
    return fits, reasons


def summary(
    series: StrengthSeries, fits: Mapping[str, Weibull], reasons: Mapping[str, str], fractile: float
) -> Iterator[str]:
    """Yield the lines that `holebeam weibull` prints."""
    x = series.values
    mean, deviation = x.mean(), np.std(x, ddof=1)
    yield f"{series.label}: {len(x)} values" + (f", {series.blanks} empty left out" if series.blanks else "")
    cov = deviation / mean
    yield f"mean {mean:.5g}, standard deviation {deviation:.4g}, coefficient of variation {cov:.3f}"
    yield ""
    headings = ("m", "scale", "location", f"{100 * fractile:g} % fractile", "log-likelihood")
    yield f"{'Weibull fit':26}" + "".join(f"{each:>15}" for each in headings)
    for name in FITS:
        if fit := fits.get(name):
            numbers = (*fit, float(fit.fractile(fractile)), fit.log_likelihood(x))
            yield f"{name:26}" + "".join(f"{each:15.5g}" for each in numbers)
        else:
            yield f"{name:26}no fit: {reasons[name]}"
    yield ""
    yield "Characteristic value (5 %)"
    yield f"{'EN 14358':26}{en_14358(x):15.5g}  lognormal, 75 % confidence; from secondary sources"
    try:
        normal = f"{danielsson_2011(x):15.5g}  normal, no allowance for few tests"
    except InputError as error:
        normal = f"no value: {error}"
    yield f"{'Danielsson 2011, eq. 13':26}{normal}"
    if any(fit.location < 0 for fit in fits.values()):
        yield "\nA negative location is no least strength. Prefer the two-parameter fits."
    if len(x) < FEW_VALUES:
        yield f"\nWith {len(x)} values the fits are uncertain, and their fractiles do not allow for that."
