"""Writes a look-up table as CSV, as a workbook and as a page to print."""

from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side

from orchestrator.report.lookup import LookupTable
from orchestrator.report.page import PAGES
from orchestrator.report.tables import number
from orchestrator.tables.files import write_table
from surrogates.support.workbooks import COLUMN_WIDTH, lay_out, put_paragraph, store_as_text, workbook_bytes

_BOLD = Font(name="Calibri", size=11, bold=True)


def write_lookup(table: LookupTable, origin: str, folder: Path) -> list[Path]:
    """`origin` is the name of the study."""
    csv, workbook, page = (folder / f"{table.spec.name}.{suffix}" for suffix in ("csv", "xlsx", "html"))
    write_table(_frame(table), csv)
    workbook.write_bytes(workbook_bytes(_workbook(table)))
    source = f"{origin} · holebeam {version('holebeam')} · {date.today().isoformat()}"
    html = PAGES.get_template("lookup.html.j2").render(table=table, source=source)
    page.write_bytes(html.encode(errors="replace"))
    return [csv, workbook, page]


def _frame(table: LookupTable) -> pd.DataFrame:
    """A cell holds only its number, so the notes of a row get a column.

    So do the remarks, in every row: a row of text would spoil the grid for a program that reads it.
    """
    spec = table.spec
    across = [f"{spec.columns} = {number(level)}" for level in table.columns]
    rows = []
    for key, cells in table.rows.items():
        notes = [
            f"{heading}: {table.footnotes[mark]}"
            for heading, cell in zip(across, cells, strict=True)
            if cell.marks
            for mark in cell.marks.split(",")
        ]
        rows.append([*key, *(cell.content for cell in cells), "; ".join(notes)])
    frame = pd.DataFrame(rows, columns=[*spec.rows, *across, "message"])
    if not table.footnotes:
        frame = frame.iloc[:, :-1]
    sentences = [f"The values are {table.headings[spec.value]}.", *table.below]
    frame.insert(frame.shape[1], "remarks", " | ".join(sentences), allow_duplicates=True)
    return frame


def _workbook(table: LookupTable) -> Workbook:
    book, spec = Workbook(), table.spec
    sheet: Any = book.active
    sheet.title = "Table"
    left, width = len(spec.rows), len(spec.rows) + len(table.columns)
    lay_out(sheet, [COLUMN_WIDTH] * width)

    put_paragraph(sheet, 1, 1, width, table.title).font = _BOLD
    put_paragraph(sheet, 2, 1, width, table.headings[spec.value])
    across = put_paragraph(sheet, 4, left + 1, width, table.headings[spec.columns])
    across.font, across.alignment = _BOLD, Alignment("center", wrap_text=True)
    for column, heading in enumerate([*(table.headings[name] for name in spec.rows), *table.columns], 1):
        cell = _put(sheet, 5, column, heading)
        cell.font, cell.border = _BOLD, Border(bottom=Side("thin"))
    digits = "General" if spec.decimals is None else f"{0:.{spec.decimals}f}"
    for row, (key, cells) in enumerate(table.rows.items(), 6):
        for column, level in enumerate(key, 1):
            _put(sheet, row, column, level).font = _BOLD
        for column, each in enumerate(cells, left + 1):
            # The marks of footnotes are part of the format, so the cell stays a number.
            marks = f'" {each.marks})"' if each.marks else ""
            _put(sheet, row, column, each.content).number_format = digits + marks
    footnotes = [f"{mark}) {note}." for mark, note in table.footnotes.items()]
    for row, text in enumerate([*footnotes, *table.below], len(table.rows) + 7):
        put_paragraph(sheet, row, 1, width, text)
    return book


def _put(sheet: Any, row: int, column: int, content: float | str) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(content, str):
        store_as_text(cell, content)
    else:
        cell.value = content
    cell.alignment = Alignment("right", wrap_text=True)
    return cell
