"""A frame as CSV text or as a workbook. One format string per row keeps large tables quick."""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.tables.cells import LABEL, guard, is_number
from surrogates.workbook_guard import looks_like_formula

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


def csv_pieces(frame: pd.DataFrame) -> Iterator[str]:
    """Yield the CSV text of the frame, some thousand rows at a time."""
    yield ",".join(_csv_text(str(name)) for name in frame.columns) + "\n"
    # One label such as 007 makes the reader keep its whole column as typed, with no need for apostrophes.
    texts = [_csv_label if _has_label(column) else _csv_text for _, column in frame.items()]
    for formats, rows in _batches(frame, "{}", '""' if frame.shape[1] == 1 else "", texts):
        yield "".join(map((",".join(formats) + "\n").__mod__, rows))


def write_workbook(frame: pd.DataFrame, file: IO[bytes]) -> None:
    """Write the frame as the only sheet of a workbook."""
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
    """Yield a format for each column, and the rows of values to put into them."""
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


def _has_label(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and any(
        isinstance(value, str) and LABEL.fullmatch(value) for value in column.tolist()
    )


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n").replace("\r", "\n")).strip()


def _csv_text(text: str, numbers: bool = True) -> str:
    text = guard(_printable(text), numbers)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _csv_label(text: str) -> str:
    return _csv_text(text, numbers=False)


def _sheet_text(text: str) -> str:
    text = _printable(text)[:_CELL_CHARACTERS]
    style = ' s="1"' if looks_like_formula(text) or is_number(text) else ""
    return f'<c t="inlineStr"{style}><is><t>{escape(text)}</t></is></c>'
