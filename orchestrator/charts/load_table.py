"""The numbers of a chart: one row per value as CSV, and laid out for look-up as a workbook."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from orchestrator.charts.data import ChartSeries, Plot
from orchestrator.charts.words import ColumnWords
from orchestrator.study.file.chart_spec import ChartSpec, LoadTableSpec
from orchestrator.tables.files import write_table
from surrogates.support.messages import counted
from surrogates.support.workbooks import store_as_text, workbook_bytes

SHEET_ROWS = 1_000_000
SheetRow = tuple[str, Iterable[Any]]  # the look of a row of cells, and their values


def rounded(values: pd.Series, options: LoadTableSpec) -> pd.Series:
    """Round to significant digits; 'down' never gives more than the value."""
    exact = values.to_numpy(dtype=float)
    with np.errstate(all="ignore"):
        power = np.where(exact == 0, 0, options.digits - 1 - np.floor(np.log10(abs(exact)))).clip(-300, 300)
        scaled = exact * 10.0**power
        whole = np.floor(scaled + (1e-12 * abs(scaled) if options.rounding == "down" else 0.5))
        return pd.Series(whole / 10.0 ** power.clip(min=0) * 10.0 ** (-power).clip(min=0), values.index)


def _values(series: ChartSeries, options: LoadTableSpec) -> pd.DataFrame:
    """Return the table of a series, rounded, and empty beyond the range of validity."""
    table = series.table
    numbers = [column for column in ("value", "lower", "upper") if column in table]
    return table.assign(
        **{column: rounded(table[column].where(table["inside"]), options) for column in numbers}
    )


def _unused(name: str, taken: set[str]) -> str:
    """Return a name for a column that the table adds. A user's column of that name keeps it."""
    while name in taken:
        name = f"value_{name}"
    return name


def long_table(spec: ChartSpec, plot: Plot, words: ColumnWords) -> pd.DataFrame:
    """Return one row per point, with all that it depends on, headed by column names and units."""

    taken = {*plot.panel_keys, *plot.line_keys, *plot.tied, *plot.held, *spec.axes, *spec.plotted}
    origin = _unused("source", taken)

    def heading(column: str) -> str:
        return words.heading(column, column)

    curves: dict[tuple[Any, ...], list[ChartSeries]] = {}
    for series in plot.series_and_rules:
        curves.setdefault(tuple(series.keys.values()), []).append(series)
    parts = []
    for members in curves.values():
        tables = [_values(series, spec.table) for series in members]
        places = pd.concat(tables)
        places = places[~places.index.duplicated()]
        if members[0].curve is not None and not spec.z:
            places = places.sort_values("x")
        stated = members[0].keys | {column: members[0].conditions[column] for column in plot.tied} | plot.held
        part = {heading(column): value for column, value in stated.items()}
        part |= {heading(column): places[axis] for axis, column in zip("xy", spec.axes, strict=False)}
        for series, table in zip(members, tables, strict=True):
            part[heading(series.target)] = table["value"]
            for end in table.columns.intersection(["lower", "upper"]):
                part[words.heading(series.target, _unused(f"{series.target}_{end}", taken))] = table[end]
        part[origin] = "; ".join(dict.fromkeys(series.source for series in members))
        parts.append(pd.DataFrame(part, index=places.index))
    rows = pd.concat(parts, ignore_index=True)
    return rows[[*rows.columns.drop(origin), origin]]


def _blocks(spec: ChartSpec, plot: Plot, words: ColumnWords) -> Iterator[SheetRow]:
    """Yield a block for each panel: x downwards, and the curves, or the y of a contour chart, across."""
    for panel in plot.panels:
        columns = {}
        for series in (each for each in plot.series_and_rules if plot.panel_of(each) == panel):
            table = _values(series, spec.table)
            if spec.z:
                for y, part in table.groupby("y"):
                    columns[words.settings({spec.y[0]: y})] = part.set_index("x")["value"]
            else:
                line = words.settings(dict(zip(plot.line_keys, plot.line_of(series), strict=True)))
                quantity = words.heading(series.target) if len(spec.plotted) > 1 or not line else ""
                columns[", ".join(filter(None, [quantity, line]))] = table.set_index("x")["value"]
        block = pd.DataFrame(columns)
        block = block.sort_index() if pd.api.types.is_numeric_dtype(block.index) else block
        quantities = ", ".join(map(words.heading, spec.plotted))
        setting = words.settings(dict(zip(plot.panel_keys, panel, strict=True)) | plot.held)
        yield "bold", [f"{quantities} for {setting}" if setting else quantities]
        yield "head", [words.heading(spec.x), *block.columns]
        yield from (("plain", row) for row in block.itertuples())
        yield "plain", []


def _listed(rows: pd.DataFrame) -> Iterator[SheetRow]:
    yield "head", rows.columns
    yield from (("plain", row) for row in rows.head(SHEET_ROWS).itertuples(index=False))
    if len(rows) > SHEET_ROWS:
        yield "bold", ["The sheet is full. The CSV file has all rows."]


def _add_sheet(book: Workbook, title: str, lines: Iterable[SheetRow]) -> None:
    sheet = book.create_sheet(title)
    for index in range(1, 40):
        sheet.column_dimensions[get_column_letter(index)].width = 19

    def cell(value: Any, look: str) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        made = WriteOnlyCell(sheet)
        store_as_text(made, value)
        if look != "plain":
            made.font = Font(bold=True)
        if look == "head":
            made.alignment, made.border = Alignment("right", wrap_text=True), Border(bottom=Side("thin"))
        return made

    for look, values in lines:
        sheet.append([cell(value, look) for value in values])


def write_load_table(spec: ChartSpec, plot: Plot, words: ColumnWords, folder: Path) -> list[Path]:
    csv, workbook = folder / f"{spec.name}.csv", folder / f"{spec.name}.xlsx"
    rows = long_table(spec, plot, words)
    write_table(rows, csv)

    rounding = "down " if spec.table.rounding == "down" else ""
    further = "further " if plot.design_levels else ""
    remarks = [
        *plot.notes,
        f"Values are rounded {rounding}to {counted(spec.table.digits, 'digit')}. "
        f"The table adds no {further}safety factor.",
        "An empty cell has no solved case or lies outside the range of validity.",
    ]
    head: list[SheetRow] = [("bold", [spec.title or spec.name]), *(("plain", [each]) for each in remarks)]
    head.append(("plain", []))
    book = Workbook(write_only=True)
    lined_up = all(series.curve is not None for series in plot.series) or not any(
        series.table["x"].duplicated().any() or len(series.table) > 1000 for series in plot.series
    )
    _add_sheet(book, "Load table", [*head, *(_blocks(spec, plot, words) if lined_up else _listed(rows))])
    if any("lower" in series.table for series in plot.series):
        _add_sheet(book, "Intervals", _listed(rows))
    workbook.write_bytes(workbook_bytes(book))
    return [csv, workbook]
