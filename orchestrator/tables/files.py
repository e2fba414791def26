"""Read tables as people save them, and write tables that are safe to open in a spreadsheet."""

import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orchestrator.base.errors import InputError, TableWarning
from orchestrator.base.text import decode, read_bytes
from orchestrator.tables.cells import LABEL, Row, TableProblem, guard, is_number
from orchestrator.tables.csv_rows import text_rows
from orchestrator.tables.layout import Heading, KnownColumns, split_table
from orchestrator.tables.numbers import (
    Notation,
    TableColumn,
    are_labels,
    as_labels,
    has_words,
    names_labels,
    parse_column,
    read_quantity,
    unit_of_cells,
)
from orchestrator.tables.workbook_rows import workbook_rows
from surrogates.support.atomic import atomic_write
from surrogates.support.units import conversion, unit_in_name
from surrogates.support.workbooks import looks_like_formula

_FLOAT = "%.12g"
_ROWS_AT_ONCE = 5000
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767
_NEEDS_QUOTES = re.compile(r'[",;|\t\n]')
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_RELATIONS = f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
_STYLE = '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"'
_FIXED_PARTS = {
    "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="xml" ContentType="application/xml"/>'
    f'<Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>'
    f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{_TYPE}.worksheet+xml"/>'
    f'<Override PartName="/xl/styles.xml" ContentType="{_TYPE}.styles+xml"/></Types>',
    "_rels/.rels": f'{_RELATIONS}<Relationship Id="rId1" Type="{_RELATION}/officeDocument" '
    'Target="xl/workbook.xml"/></Relationships>',
    "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATION}"><sheets>'
    '<sheet name="table" sheetId="1" r:id="rId1"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": f'{_RELATIONS}<Relationship Id="rId1" Type="{_RELATION}/worksheet" '
    f'Target="worksheets/sheet1.xml"/><Relationship Id="rId2" Type="{_RELATION}/styles" '
    'Target="styles.xml"/></Relationships>',
    # Style 1 marks text, so that it stays text even when the cell is edited.
    "xl/styles.xml": f'<styleSheet xmlns="{_MAIN}">'
    '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    f'<cellStyleXfs count="1">{_STYLE}/></cellStyleXfs>'
    f'<cellXfs count="2">{_STYLE} xfId="0"/>{_STYLE} xfId="0" quotePrefix="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
}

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
    names = KnownColumns(expected or {})
    is_workbook = data.startswith(_ZIP)
    try:
        if data.startswith(_OLD_OFFICE):
            raise TableProblem(None, "this is an old .xls file or has a password. Save it as plain .xlsx.")
        if is_workbook:
            rows, separator = workbook_rows(data, names, str(path)), ""
        else:
            rows, separator = text_rows(decode(data, path), names)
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
    names = KnownColumns(expected)
    try:
        return _table(*text_rows(table_text(frame), names), names, "the table", labels, stand_ins)
    except TableProblem as problem:
        raise InputError(f"the table: {problem}") from None


def _table(
    rows: list[Row],
    separator: str,
    names: KnownColumns,
    file: str,
    labels: Collection[str],
    stand_ins: Collection[str],
) -> Table:
    header_line, headings, body = split_table(rows, names, separator)
    lines = [row.line for row in body]
    by_position = list(zip(*(row.cells for row in body), strict=False)) or [()] * (max(headings) + 1)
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


def _with_unit_of_name(heading: Heading, wanted: str, file: str) -> Heading:
    unit = unit_in_name(heading.name)
    if heading.unit or not wanted or not unit or conversion(unit, wanted) in (None, 1):
        return heading
    message = f"{file}: '{heading.text}' is taken to be in {unit}, by its name, and is converted to {wanted}."
    warnings.warn(message, TableWarning, stacklevel=2)
    return heading._replace(unit=unit)


def _read_column(column: TableColumn, names: KnownColumns, labels: Collection[str]) -> tuple[NDArray, str]:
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
    return parse_column(column, ""), heading.unit


def write_table(frame: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Write a .csv or .xlsx file. A reader sees the old file or the whole new one, never a part."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a table is written as .csv or .xlsx. End the name with one of them.")
    with atomic_write(path) as file:
        if suffix == ".xlsx":
            _write_workbook(frame, file)
        else:
            file.writelines(piece.encode() for piece in csv_pieces(frame))


def table_text(frame: pd.DataFrame) -> str:
    """Return what `write_table` puts into a .csv file."""
    return "".join(csv_pieces(frame))


def csv_pieces(frame: pd.DataFrame) -> Iterator[str]:
    """Yield the CSV text of the frame, some thousand rows at a time."""
    yield ",".join(_csv_text(str(name)) for name in frame.columns) + "\n"
    texts = [_csv_writer(column) for _, column in frame.items()]
    for formats, rows in _batches(frame, "{}", '""' if frame.shape[1] == 1 else "", texts):
        yield "".join(map((",".join(formats) + "\n").__mod__, rows))


def csv_cells(column: pd.Series) -> list[str]:
    """Return the cells of a column as they stand in a .csv file."""
    form, values = _column(column, "{}", "", _csv_writer(column))
    return [form % value for value in values]


def _write_workbook(frame: pd.DataFrame, file: IO[bytes]) -> None:
    """Write the frame as the only sheet of a workbook. openpyxl is too slow for a large table of results."""
    if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise InputError(f"{len(frame):,} rows by {frame.shape[1]:,} columns do not fit a sheet. Use .csv.")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in _FIXED_PARTS.items():
            archive.writestr(name, _XML + content)
        with archive.open("xl/worksheets/sheet1.xml", "w", force_zip64=frame.size > 20_000_000) as sheet:
            header = "".join(_sheet_text(str(name)) for name in frame.columns)
            sheet.write(f'{_XML}<worksheet xmlns="{_MAIN}"><sheetData><row>{header}</row>'.encode())
            for formats, rows in _batches(frame, "<c><v>{}</v></c>", "<c/>", [_sheet_text] * frame.shape[1]):
                sheet.write("".join(map(f"<row>{''.join(formats)}</row>".__mod__, rows)).encode())
            sheet.write(b"</sheetData></worksheet>")


def _batches(
    frame: pd.DataFrame, number: str, empty: str, texts: Sequence[Callable[[str], str]]
) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """Yield a format for each column, and the rows of values to put into them. That is the quickest way."""
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        batch = frame.iloc[start : start + _ROWS_AT_ONCE]
        columns = [
            _column(column, number, empty, text)
            for (_, column), text in zip(batch.items(), texts, strict=True)
        ]
        yield [form for form, _ in columns], zip(*(values for _, values in columns), strict=True)


def _column(column: pd.Series, number: str, empty: str, text: Callable[[str], str]) -> tuple[str, list[Any]]:
    as_float, as_integer = number.format(_FLOAT), number.format("%d")
    kind = column.dtype.kind if isinstance(column.dtype, np.dtype) else "O"
    values = column.tolist()
    if kind in "iu":
        return as_integer, values
    if kind == "f" and not np.isinf(column.to_numpy()).any():
        if not column.hasnans:
            return as_float, values
        return "%s", [as_float % value if value == value else empty for value in values]
    written: dict[str, str] = {"": empty}

    def cell(value: Any) -> str:
        if isinstance(value, float | np.floating) and np.isfinite(value):
            return as_float % value
        if isinstance(value, int | np.integer) and not isinstance(value, bool):
            return as_integer % value
        value = str(value)
        if value not in written:
            written[value] = text(value)
        return written[value]

    gaps = column.isna().tolist()
    return "%s", [empty if gap else cell(value) for value, gap in zip(values, gaps, strict=True)]


def _csv_writer(column: pd.Series) -> Callable[[str], str]:
    """One label such as 007 makes the reader keep its whole column as typed, with no need for apostrophes."""
    cells = column.tolist() if column.dtype.kind == "O" else []
    has_label = any(isinstance(cell, str) and LABEL.fullmatch(cell) for cell in cells)
    return partial(_csv_text, numbers=not has_label)


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n").replace("\r", "\n")).strip()


def _csv_text(text: str, numbers: bool = True) -> str:
    text = guard(_printable(text), numbers)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _sheet_text(text: str) -> str:
    text = _printable(text)[:_CELL_CHARACTERS]
    style = ' s="1"' if looks_like_formula(text) or is_number(text) else ""
    return f'<c t="inlineStr"{style}><is><t>{escape(text)}</t></is></c>'
