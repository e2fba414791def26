"""Read tables as people save them, and write tables that are safe to open in a spreadsheet."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orchestrator.base.errors import InputError
from orchestrator.base.text import decode, read_bytes
from orchestrator.base.units import conversion
from orchestrator.tables.cells import Cell, Row, TableProblem
from orchestrator.tables.csv_rows import text_rows
from orchestrator.tables.layout import split_table
from orchestrator.tables.names import Heading, Names
from orchestrator.tables.numbers import Notation, are_labels, as_labels, parse_column, scaled
from orchestrator.tables.workbook_rows import workbook_rows
from orchestrator.tables.write import csv_pieces, write_workbook
from surrogates.atomic import atomic_write

MAX_TABLE_BYTES = 200_000_000
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Table:
    """A table that was read.

    `units` has an entry for each column whose header states a unit: the unit that its values are now in.
    `lines` has each row's line in the file, counted from 1.
    """

    frame: pd.DataFrame
    units: dict[str, str]
    lines: list[int]


def read_table(
    path: str | PathLike[str], expected: Mapping[str, str] | None = None, labels: Collection[str] = ()
) -> Table:
    """Read delimited text or an .xlsx workbook, or raise an InputError that names the line and the cause.

    `expected` maps the names that the caller knows to their units: "-" for a pure number, "" for text or an
    unknown unit. Their headers are recognised in any letter case, and their values are converted to that
    unit. Where the unit is unknown, the values stay as typed and the caller must heed `Table.units`.
    A column that mixes numbers and text holds floats and strings, so that the caller can name the bad row.
    `labels` names the expected columns that may hold labels such as 1.10, as every unexpected one may.
    """
    data = read_bytes(path, MAX_TABLE_BYTES)
    names = Names(expected or {})
    is_workbook = data.startswith(_ZIP)
    try:
        if data.startswith(_OLD_OFFICE):
            raise TableProblem(None, "this is an old .xls file or has a password. Save it as plain .xlsx.")
        rows, separator = (
            (workbook_rows(data, names), "") if is_workbook else text_rows(decode(data, path), names)
        )
        return _table(rows, separator, names, labels)
    except TableProblem as problem:
        where = f", {'row' if is_workbook else 'line'} {problem.line}" if problem.line else ""
        raise InputError(f"{path}{where}: {problem}") from None


def frame_table(frame: pd.DataFrame, expected: Mapping[str, str]) -> Table:
    """Return a DataFrame as `read_table` would read it from a file, so units in its header are converted."""
    names = Names(expected)
    try:
        return _table(*text_rows(table_text(frame), names), names, ())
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


def _table(rows: list[Row], separator: str, names: Names, labels: Collection[str]) -> Table:
    header_line, headings, body = split_table(rows, names, separator)
    lines = [row.line for row in body]
    by_position = _columns(body, max(headings) + 1)
    wanted = {at: names.units.get(heading.name, "") for at, heading in headings.items()}
    notation = Notation(separator, [by_position[at] for at in headings if wanted[at]], by_position)
    columns, units = {}, {}
    for at, heading in headings.items():
        factor = _factor(heading, wanted[at], header_line)
        typed_in = (heading.unit or wanted[at]) if wanted[at] else ""
        if _may_hold_labels(heading, names, labels) and are_labels(heading.name, by_position[at]):
            values = as_labels(by_position[at])
        else:
            values = parse_column(heading.name, by_position[at], lines, notation, typed_in)
        columns[heading.name] = values if factor == 1 else _converted(values, factor)
        if heading.unit:
            units[heading.name] = wanted[at] or heading.unit
    return Table(pd.DataFrame(columns), units, lines)


def _columns(body: list[Row], width: int) -> list[tuple[Cell, ...]]:
    if not body:
        return [() for _ in range(width)]
    return list(zip(*(row.cells for row in body), strict=False))


def _may_hold_labels(heading: Heading, names: Names, labels: Collection[str]) -> bool:
    if heading.unit or names.units.get(heading.name):
        return False
    return heading.name not in names.units or heading.name in labels


def _factor(heading: Heading, wanted: str, line: int) -> float:
    factor = conversion(heading.unit, wanted) if heading.unit and wanted else 1.0
    if factor is None:
        target = "a pure number" if wanted == "-" else wanted
        raise TableProblem(
            line,
            f"the unit '{heading.unit}' of column '{heading.text}' cannot be converted to {target}. "
            f"Give the values as '{heading.name} [{wanted}]'.",
        )
    return factor


def _converted(values: NDArray, factor: float) -> NDArray:
    converted = [value if isinstance(value, str) else scaled(value, factor) for value in values.tolist()]
    return np.array(converted, dtype=object if values.dtype == object else np.float64)
