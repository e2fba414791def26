"""Read tables as people save them, and write tables that are safe to open in a spreadsheet."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd
from numpy.typing import NDArray

from orchestrator.base.errors import InputError, TableWarning
from orchestrator.base.text import decode, read_bytes
from orchestrator.base.units import conversion, unit_in_name
from orchestrator.tables.cells import Cell, Row, TableProblem
from orchestrator.tables.column_units import TableColumn, has_words, read_quantity, unit_of_cells
from orchestrator.tables.csv_rows import text_rows
from orchestrator.tables.layout import split_table
from orchestrator.tables.names import Heading, Names
from orchestrator.tables.numbers import Notation, are_labels, as_labels, names_labels, parse_column
from orchestrator.tables.workbook_rows import workbook_rows
from orchestrator.tables.write import csv_pieces, write_workbook
from surrogates.atomic import atomic_write

MAX_TABLE_BYTES = 200_000_000
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Table:
    """A table that was read.

    `units` has an entry for each column that states a unit: the unit that its values are now in.
    `lines` has each row's line in the file, counted from 1.
    """

    frame: pd.DataFrame
    units: dict[str, str]
    lines: list[int]


def read_table(
    path: str | PathLike[str],
    expected: Mapping[str, str] | None = None,
    labels: Collection[str] = (),
    stand_ins: Collection[str] = (),
) -> Table:
    """Read delimited text or an .xlsx workbook, or raise an InputError that names the line and the cause.

    `expected` maps the names that the caller knows to their units: "-" for a pure number, "" for text or an
    unknown unit. Their headers are recognised in any letter case, and their values are converted to that
    unit. Where the unit is unknown, the values stay as typed and the caller must heed `Table.units`.
    A column that mixes numbers and text holds floats and strings, so that the caller can name the bad row.
    `labels` names the expected columns that may hold labels such as 1.10, as every unexpected one may.
    `stand_ins` names those that stand for a quantity of another name, as the tests' `crack_N` does for V.
    The unit in such a name counts.
    """
    data = read_bytes(path, MAX_TABLE_BYTES)
    names = Names(expected or {})
    is_workbook = data.startswith(_ZIP)
    try:
        if data.startswith(_OLD_OFFICE):
            raise TableProblem(None, "this is an old .xls file or has a password. Save it as plain .xlsx.")
        rows, separator = (
            (workbook_rows(data, names, str(path)), "")
            if is_workbook
            else text_rows(decode(data, path), names)
        )
        return _table(rows, separator, names, str(path), labels, stand_ins)
    except TableProblem as problem:
        where = f", {'row' if is_workbook else 'line'} {problem.line}" if problem.line else ""
        raise InputError(f"{path}{where}: {problem}") from None


def frame_table(
    frame: pd.DataFrame,
    expected: Mapping[str, str],
    labels: Collection[str] = (),
    stand_ins: Collection[str] = (),
) -> Table:
    """Return a DataFrame as `read_table` would read it from a file, so units in its header are converted."""
    names = Names(expected)
    try:
        return _table(*text_rows(table_text(frame), names), names, "the table", labels, stand_ins)
    except TableProblem as problem:
        raise InputError(f"the table: {problem}") from None


def write_table(frame: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Write a .csv or .xlsx file. A reader sees the old file or the whole new one, never a part."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a table is written as .csv or .xlsx. End the name with one of them.")
    with atomic_write(path) as file:
        if suffix == ".xlsx":
            write_workbook(frame, file)
        else:
            file.writelines(piece.encode() for piece in csv_pieces(frame))


def table_text(frame: pd.DataFrame) -> str:
    """Return what `write_table` puts into a .csv file."""
    return "".join(csv_pieces(frame))


def _table(
    rows: list[Row],
    separator: str,
    names: Names,
    file: str,
    labels: Collection[str],
    stand_ins: Collection[str],
) -> Table:
    header_line, headings, body = split_table(rows, names, separator)
    lines = [row.line for row in body]
    by_position = _columns(body, max(headings) + 1)
    quantities = [by_position[at] for at, heading in headings.items() if names.units.get(heading.name)]
    notation = Notation(separator, quantities, by_position)
    columns, units = {}, {}
    for at, heading in headings.items():
        name = heading.name
        if name in stand_ins:
            heading = _with_unit_of_name(heading, names.units[name], file)
        column = TableColumn(heading, by_position[at], lines, at, notation, file)
        try:
            columns[name], unit = _read_column(column, names, labels)
        except TableProblem as problem:
            raise TableProblem(problem.line or header_line, str(problem)) from None
        if unit:
            units[name] = unit
    return Table(pd.DataFrame(columns), units, lines)


def _read_column(column: TableColumn, names: Names, labels: Collection[str]) -> tuple[NDArray, str]:
    """Return the values, and their unit if the table states one."""
    heading, cells = column.heading, column.cells
    name = heading.name
    if wanted := names.units.get(name):
        return read_quantity(column, wanted), wanted if heading.unit else ""
    is_asked_for = name in names.units and name not in labels
    if not heading.unit and not is_asked_for and are_labels(name, cells):
        return as_labels(cells), ""
    is_label = not heading.unit and (name in labels or (names_labels(name) and not is_asked_for))
    if not is_label and has_words(cells) and (unit := unit_of_cells(column, is_asked_for)):
        return read_quantity(column, unit), unit
    return parse_column(name, cells, column.lines, column.notation, ""), heading.unit


def _with_unit_of_name(heading: Heading, wanted: str, file: str) -> Heading:
    unit = unit_in_name(heading.name)
    if heading.unit or not wanted or not unit or conversion(unit, wanted) in (None, 1):
        return heading
    message = f"{file}: '{heading.text}' is taken to be in {unit}, by its name, and is converted to {wanted}."
    warnings.warn(message, TableWarning, stacklevel=2)
    return heading._replace(unit=unit)


def _columns(body: list[Row], width: int) -> list[tuple[Cell, ...]]:
    if not body:
        return [() for _ in range(width)]
    return list(zip(*(row.cells for row in body), strict=False))
