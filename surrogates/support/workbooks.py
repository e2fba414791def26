"""What all our workbooks share: a user's text stays text, and equal tables are equal files.

openpyxl is slow to load, so it is imported only where a workbook is made.
"""

import io
import re
import textwrap
import zipfile
from typing import Any

COLUMN_WIDTH = 16  # characters
_LINE_HEIGHT = 15  # points
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")  # A workbook cannot hold these.


def looks_like_formula(text: str) -> bool:
    return text.startswith(("=", "+", "-", "@"))


def store_as_text(cell: Any, text: str) -> None:
    """Put text into an openpyxl cell, so that it stays text even when the cell is edited."""
    cell.value = _CONTROL_CHARACTERS.sub(" ", text)
    cell.data_type = "s"
    cell.quotePrefix = looks_like_formula(text)


def put_paragraph(sheet: Any, row: int, first: int, last: int, text: str) -> Any:
    """Put text across these columns, and return its cell."""
    from openpyxl.styles import Alignment

    sheet.merge_cells(start_row=row, end_row=row, start_column=first, end_column=last)
    cell = sheet.cell(row, first)
    store_as_text(cell, text)
    cell.alignment = Alignment("left", "top", wrap_text=True)
    # A spreadsheet does not fit the height of a row to merged cells.
    lines = textwrap.wrap(text, COLUMN_WIDTH * (last - first + 1))
    sheet.row_dimensions[row].height = _LINE_HEIGHT * max(len(lines), 1)
    return cell


def lay_out(sheet: Any, widths: list[int]) -> None:
    """Give the first columns these widths, and have the sheet printed one page wide."""
    from openpyxl.utils import get_column_letter

    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0


def workbook_bytes(book: Any) -> bytes:
    """Return the workbook's file, without the time of writing."""
    book.properties.creator = "holebeam"
    dated, undated = io.BytesIO(), io.BytesIO()
    book.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", content)
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return undated.getvalue()
