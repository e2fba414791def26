"""Test points: reading them, and finding the curve that each belongs to."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from orchestrator.charts.data import ChartSeries, OverlayPoints, Plot
from orchestrator.charts.select.cases import ChartCases, is_number, matches, numbers_or_text
from orchestrator.study.file.chart_spec import OverlaySpec
from orchestrator.tables.files import Table, read_table
from surrogates.support.derived import with_derived
from surrogates.support.expression import Expression
from surrogates.support.messages import counted
from surrogates.support.units import unit_in_name

# Specimens are described by nominal sizes, which are often rounded.
TOLERANCE = 0.01


def add_tests(cases: ChartCases, plot: Plot, overlay: OverlaySpec) -> None:
    """Add the points of one table to the plot, and the remarks on them."""
    words, label = cases.words, overlay.label
    table, target = read_overlay(cases, overlay, plot.notes)
    table = _drawable(cases, overlay, _selected(cases, overlay, table), target, plot.notes)
    points = cases.points(table, target)

    differences = [_differences(cases, table, series) for series in plot.series]
    counts = np.array([each.sum(axis=1) for each in differences])  # by series and test
    belongs = counts == 0
    foreign = ~belongs.any(axis=0)
    plot.marks += _own_points(plot, label, points, belongs)
    for panel, inside in _panels_of_tests(plot, table).items():
        plot.marks.append(OverlayPoints(label, points[foreign & inside], panel, None, foreign=True))

    if foreign.any():
        nearest, differing = counts.argmin(axis=0), set()
        for index, each in enumerate(differences):
            differing |= set(each.columns[each[nearest == index].any()])
        crosses = counted(int(foreign.sum()), "point")
        plot.notes.append(f"{label}: crosses mark {crosses} with another {words.names(sorted(differing))}.")
    stated = [*plot.panel_keys, *plot.line_keys, *plot.held]
    if unknown := [column for column in stated if column not in table or table[column].isna().any()]:
        plot.notes.append(f"{label}: not checked for {words.names(unknown)}, where the table gives no value.")


def _own_points(plot: Plot, label: str, points: pd.DataFrame, belongs: np.ndarray) -> list[OverlayPoints]:
    """Return the tests of each curve, and for each panel those that belong to several of its curves."""
    found = []
    for panel in plot.panels:
        members = [index for index, series in enumerate(plot.series) if plot.panel_of(series) == panel]
        owners = belongs[members].sum(axis=0)
        for index in members:
            found.append(
                OverlayPoints(label, points[belongs[index] & (owners == 1)], panel, plot.series[index])
            )
        found.append(OverlayPoints(label, points[owners > 1], panel, None))
    return found


def _panels_of_tests(plot: Plot, table: pd.DataFrame) -> dict[tuple[Any, ...], np.ndarray]:
    """Return which tests each panel shows. A test that suits no panel is shown in all."""
    suits = {}
    for panel in plot.panels:
        first = next(series for series in plot.series if plot.panel_of(series) == panel)
        suits[panel] = np.ones(len(table), dtype=bool)
        for column in set(plot.panel_keys) & set(table.columns):
            suits[panel] &= _agrees(table[column], first.conditions.get(column, np.nan))
    suits_none = ~np.any(list(suits.values()), axis=0)
    return {panel: tests | suits_none for panel, tests in suits.items()}


def _agrees(column: pd.Series, value: object) -> np.ndarray:
    if isinstance(value, pd.Interval):
        return ~((column < value.left) | (column > value.right)).to_numpy()
    return matches(column, value, TOLERANCE) | column.isna().to_numpy()


def _differences(cases: ChartCases, table: pd.DataFrame, series: ChartSeries) -> pd.DataFrame:
    """Return which cells of the table contradict the conditions of a series."""
    checks = {name: _agrees(table[name], value) for name, value in series.conditions.items() if name in table}
    if series.followers is not None:
        for name, values in series.followers.items():
            if name in table and is_number(table[name]):
                expected = np.interp(table[cases.spec.x], values.index, values)
                checks[name] = np.isclose(table[name], expected, rtol=2 * TOLERANCE) | table[name].isna()
    return ~pd.DataFrame(checks, index=table.index, dtype=bool)


def read_overlay(cases: ChartCases, overlay: OverlaySpec, notes: list[str]) -> tuple[pd.DataFrame, str]:
    """Return the rows under the study's column names, and the name of the plotted quantity."""
    spec, path = cases.spec, cases.data.base / overlay.file
    sources, units = _sources(cases, overlay), _units(cases)
    stand_ins = [source for column, source in sources.items() if source != column]
    file = read_table(path, _expected_units(cases, sources, units), stand_ins=stand_ins)
    table = _as_study_columns(cases, file, sources, path)
    target = next((column for column in spec.targets if column in table), spec.targets[0])
    if spec.z and target not in table:
        table[target] = np.nan
    for key, column in zip("xyz", [*spec.axes, target], strict=False):
        if column not in table:
            advice = suggestion(column, file.frame.columns)
            raise InputError(
                f"{path} has no column '{column}'. Name the one to use, as in "
                f'tests = {{ file = "{overlay.file}", {key} = "..." }}. {advice}'
            )
        if not is_number(cases.rows[column]):
            table[column] = table[column].astype(object).map(_as_text, na_action="ignore")
        elif not is_number(table[column]):
            row = int(np.argmax(table[column].notna() & pd.to_numeric(table[column], errors="coerce").isna()))
            raise InputError(f"{path}, line {file.lines[row]}: {table[column][row]!r} is not a number")
        if (unit := file.units.get(sources.get(column, column), "-")) != "-" and not units.get(column):
            notes.append(f"{overlay.label}: {cases.words.name(column)} is in {unit}, as in the file.")
    return table, target


def _units(cases: ChartCases) -> dict[str, str]:
    stated = {**cases.data.units, **cases.spec.units}
    units = {column: unit_in_name(column) for column in cases.all_rows}
    return units | {column: unit for column, unit in stated.items() if unit}


def _as_text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else f"{cell:g}"


def _sources(cases: ChartCases, overlay: OverlaySpec) -> dict[str, str]:
    """Return for columns of the study the file's column, or the "= expression", that gives each."""
    spec, known = cases.spec, cases.all_rows.columns
    for column in overlay.columns:
        if column not in known:
            raise InputError(
                f"'tests.columns' names '{column}', which the results lack. {suggestion(column, known)}"
            )
    named = {spec.x: overlay.x, spec.y[0]: overlay.y, spec.z: overlay.z}
    return overlay.columns | {column: source for column, source in named.items() if column and source}


def _expected_units(cases: ChartCases, sources: dict[str, str], units: dict[str, str]) -> dict[str, str]:
    """Return the units that the file's columns are converted to."""
    expected = {column: units.get(column, "") for column in cases.all_rows if column not in sources}
    for column, source in sources.items():
        if not source.startswith("="):
            expected[source] = units.get(column, "")
    return expected


def _as_study_columns(cases: ChartCases, file: Table, sources: dict[str, str], path: Path) -> pd.DataFrame:
    """Return the file's columns, those of `sources`, and the study's derived columns that follow."""
    own = {str(name): column for name, column in numbers_or_text(file.frame).items()}
    values = dict(own)
    for column, source in sources.items():
        if source.startswith("="):
            values[column] = Expression(source[1:]).evaluate(own)
        elif source in own:
            values[column] = own[source]
        else:
            raise InputError(f"{path} has no column '{source}'. {suggestion(source, own)}")
    return numbers_or_text(pd.DataFrame(with_derived(cases.derived, values), index=range(len(file.frame))))


def _selected(cases: ChartCases, overlay: OverlaySpec, table: pd.DataFrame) -> pd.DataFrame:
    """Apply the table's `where`, and that of the chart as far as the table has the columns for it."""
    shared = [rule for rule in map(Expression, cases.spec.where) if rule.names <= set(table.columns)]
    for rule in [*map(Expression, overlay.where), *shared]:
        truth = np.broadcast_to(rule.evaluate(table), len(table))
        table = table[(truth != 0) & ~np.isnan(truth)]
    return table


def _drawable(
    cases: ChartCases, overlay: OverlaySpec, table: pd.DataFrame, target: str, notes: list[str]
) -> pd.DataFrame:
    """Return the rows that have a place on the chart."""
    spec = cases.spec
    position = spec.axes if spec.z else [spec.x, target]
    usable = table[position].notna().all(axis=1)
    for column, log in zip(position, (spec.x_log, spec.y_log), strict=True):
        if log:
            usable &= table[column] > 0
    if not usable.any():
        raise InputError(f"{overlay.file} has no row that can be drawn. Check its cells and the 'where' keys")
    if not usable.all():
        reason = "an empty cell"
        if spec.x_log or spec.y_log:
            reason += " or a value not above zero"
        notes.append(f"{overlay.label}: {counted(int((~usable).sum()), 'row')} left out for {reason}.")
    return table[usable]
