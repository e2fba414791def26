"""Rows from an Excel workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

from orchestrator.base.errors import TableWarning
from orchestrator.tables.cells import Cell, Row, TableProblem, guard, is_number
from orchestrator.tables.layout import MAX_ROWS, check_size, find_header
from orchestrator.tables.names import Names
from orchestrator.tables.number_formats import shown_number, shown_text

MAX_UNPACKED_BYTES = 400_000_000
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_RULE_WITH_FORMAT = re.compile(rb"<dxf>(?:(?!</dxf>).){0,2000}<numFmt [^>]*(?:&quot;|%)", re.DOTALL)
_CONDITIONAL = "conditional formatting may show units, which are not read. Put them into the header."


def workbook_rows(data: bytes, names: Names, file: str) -> list[Row]:
    """Return the rows that are not empty, from the one visible sheet that holds the table."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it drops.
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
                raise TableProblem(None, f"the workbook unpacks to more than the limit of {limit}.")
            sheets, doubts = _sheets(data, archive)
    except TableProblem:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in zipfile, zlib, XML or openpyxl.
        raise TableProblem(
            None, f"this is not a readable .xlsx workbook ({error}). Save it again as .xlsx or .csv."
        ) from None
    tables = [title for title, rows in sheets.items() if _names_known_columns(rows, names)] or list(sheets)
    if len(tables) > 1:
        titles = ", ".join(f"'{title}'" for title in tables)
        raise TableProblem(None, f"several sheets could hold the table: {titles}. Hide all but one.")
    if not tables:
        return []
    for doubt in doubts[tables[0]]:
        warnings.warn(f"{file}, {doubt}", TableWarning, stacklevel=2)
    return sheets[tables[0]]


def _names_known_columns(rows: list[Row], names: Names) -> bool:
    index = find_header(rows, names)
    return index is not None and names.count(rows[index].cells) > 0


def _sheets(data: bytes, archive: zipfile.ZipFile) -> tuple[dict[str, list[Row]], dict[str, list[str]]]:
    """Return for each visible sheet its rows, and what is doubtful about its formats."""
    from openpyxl import load_workbook  # Slow to import, and most tables are text.

    sheets, doubts = {}, {}
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        if sheet.sheet_state != "visible":
            continue
        # openpyxl's streaming mode shows neither merged ranges nor whether a value came from a formula.
        source = archive.read(sheet._worksheet_path)
        if _FORMULA.search(source):
            formulas = load_workbook(io.BytesIO(data), read_only=True)[sheet.title]
            _check_formulas(sheet, formulas, bool(_NEVER_CALCULATED.search(archive.read("xl/workbook.xml"))))
        rows, doubts[sheet.title] = _rows(sheet)
        if b"<cfRule" in source and _RULE_WITH_FORMAT.search(archive.read("xl/styles.xml")):
            doubts[sheet.title].append(_CONDITIONAL)
        if rows:
            _fill_merged(rows, _MERGED.findall(source))
            sheets[sheet.title] = rows
    return sheets, doubts


def _rows(sheet: Any) -> tuple[list[Row], list[str]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    rows: list[Row] = []
    total = 0
    rescaled: dict[int, str] = {}
    for line, raw in enumerate(sheet.iter_rows(), start=1):
        if line > 2 * MAX_ROWS:
            raise TableProblem(line, "the workbook is damaged: no sheet has this many rows.")
        cells = [_cell(cell) for cell in raw]
        for cell, shown in zip(raw, cells, strict=True):
            if isinstance(shown, float) and shown != cell.value and cell.column not in rescaled:
                rescaled[cell.column] = (
                    f"cell {cell.coordinate} holds {cell.value:g}, but its format shows {shown:g} and no "
                    "unit. Such cells are read as they are shown."
                )
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
            total += len(cells)
            check_size(rows[-1], len(rows) - 1, total)
    return rows, list(rescaled.values())


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        text, marked_as_text = value.strip(), cell.has_style and cell.style_array.quotePrefix
        if cell.has_style:
            text = shown_text(text, cell.number_format).strip()
        return text if not marked_as_text and (text == "-" or is_number(text)) else guard(text)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00")
    return shown_number(value, cell.number_format) if cell.has_style else value


def _check_formulas(values: Any, formulas: Any, never_calculated: bool) -> None:
    """Refuse formulas written by a program that does not calculate, and stores nothing or 0 for them."""
    values.reset_dimensions()
    formulas.reset_dimensions()
    for value_row, formula_row in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        for cell, formula in zip(value_row, formula_row, strict=True):
            missing = cell.value is None and cell.data_type == "n"
            if formula.data_type == "f" and (missing or (never_calculated and cell.value == 0)):
                raise TableProblem(
                    formula.row,
                    f"the formula in cell {formula.coordinate} of sheet '{values.title}' has no stored "
                    "result. Open the workbook in a spreadsheet program, recalculate and save it.",
                )


def _fill_merged(rows: list[Row], ranges: list[bytes]) -> None:
    """Give the value of a cell merged downwards to each row that it covers."""
    from openpyxl.utils import range_boundaries

    index_of = {row.line: index for index, row in enumerate(rows)}
    for text in ranges:
        left, top, right, bottom = range_boundaries(text.decode())
        if left != right or top not in index_of or len(rows[index_of[top]].cells) < left:
            continue
        first = index_of[top]
        for line, cells in rows[first + 1 : first + 1 + bottom - top]:
            if line <= bottom:
                cells.extend([""] * (left - len(cells)))
                cells[left - 1] = rows[first].cells[left - 1]
