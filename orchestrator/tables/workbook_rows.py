"""Rows from an Excel workbook, with each cell as its number format shows it (ECMA-376, part 1, 18.8.31).

A format only rounds for the eye, so all stored digits are kept. Its words, unit and scale count as typed.
"""

import io
import operator
import re
import warnings
import zipfile
from functools import lru_cache
from typing import Any, NamedTuple

from orchestrator.base.errors import TableWarning
from orchestrator.tables.cells import Cell, Row, TableProblem, guard, is_number
from orchestrator.tables.layout import MAX_ROWS, KnownColumns, check_size, find_header

_TOKEN = re.compile(
    r"""
    "(?P<quoted>[^"]*)"
    | \\(?P<escaped>.)
    | (?P<padding>[_*].)
    | \[(?P<comparison>[<>=]{1,2})\ *(?P<limit>[-+]?[0-9]*\.?[0-9]+(?:E[-+]?[0-9]+)?)\]
    | \[\$(?P<currency>[^\]]*?)(?:-(?:[0-9A-F]+|[a-z]+-[-\w]+))?\]  # [$kN-407] ends in a locale
    | (?P<colour>\[[^\]]*\])
    | (?P<digits>(?:General|@|\.?[0\#?][0\#?.,]*)(?:E[-+][0\#]+|/[0-9\#?]+)?)
    | (?P<plain>.)
    """,
    re.VERBOSE | re.IGNORECASE,
)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}

MAX_UNPACKED_BYTES = 400_000_000
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_RULE_WITH_FORMAT = re.compile(rb"<dxf>(?:(?!</dxf>).){0,2000}<numFmt [^>]*(?:&quot;|%)", re.DOTALL)
_CONDITIONAL = "conditional formatting may show units, which are not read. Put them into the header."


def workbook_rows(data: bytes, names: KnownColumns, file: str) -> list[Row]:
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


def _names_known_columns(rows: list[Row], names: KnownColumns) -> bool:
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
            text = _shown_text(text, cell.number_format).strip()
        return text if not marked_as_text and (text == "-" or is_number(text)) else guard(text)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).removesuffix(" 00:00:00")
    return _shown_number(value, cell.number_format) if cell.has_style else value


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


class FormatSection(NamedTuple):
    """One of the parts of a format that semicolons separate: `before`, then the `digits`, then `after`."""

    before: str = ""
    digits: str = ""
    after: str = ""
    percent_signs: int = 0
    comparison: str = ""
    limit: float = 0.0
    has_text_among_digits: bool = False

    @property
    def thousands(self) -> int:
        """Each comma at the end of the digits, or before their point, divides by 1000."""
        return sum(map(len, re.findall(r",+(?=\.|$)", self.digits)))


def _shown_number(value: float, number_format: str) -> Cell:
    """Return a number, or text such as "24 cm" if the format adds any."""
    section = _section_for(value, number_format)
    before, after = section.before, section.after
    if not section.digits:
        return before.strip()
    if section.has_text_among_digits or before[-1:].isdigit() or after[:1].isdigit():
        return f"{value} in the format {number_format}"  # No number: its digits may mean anything.
    if section.percent_signs or section.thousands:
        value = float(f"{value * 100**section.percent_signs / 1000**section.thousands:.15g}")
    if value < 0:
        before, after = _without_minus(before, after)
    if isinstance(value, int) and re.fullmatch("00+", section.digits):
        digits = f"{value:0{len(section.digits)}d}"
    elif before.strip() or after.strip():
        digits = str(value).removesuffix(".0")
        if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", digits):
            digits += "0"  # 1.125 would be ambiguous.
    else:
        return value
    return f"{before}{digits}{after}".strip()


def _shown_text(text: str, number_format: str) -> str:
    """Return the text with what a format such as `@" cm"` adds to it."""
    section = _sections(number_format)[-1]
    return f"{section.before}{text}{section.after}" if section.digits == "@" and text else text


def _section_for(value: float, number_format: str) -> FormatSection:
    """Return the section that applies. Where that hides the number, return the first that shows one."""
    sections = [each for each in _sections(number_format) if each.digits != "@"] or _sections(number_format)
    chosen = _chosen(value, sections)
    is_word = value != 0 and any(letter.isalnum() for letter in chosen.before)
    if chosen.digits.strip("?") or (chosen.digits and value != 0) or is_word:
        return chosen
    return next((each for each in sections if each.digits), FormatSection(digits="General"))


def _chosen(value: float, sections: list[FormatSection]) -> FormatSection:
    """Without conditions, the sections are for positive numbers, negative numbers and zero."""
    for index, section in enumerate(sections):
        if section.comparison in _COMPARISONS:
            applies = _COMPARISONS[section.comparison](value, section.limit)
        elif index == len(sections) - 1:
            applies = True
        elif index == 0:
            applies = value > 0 or (value == 0 and len(sections) == 2)
        else:
            applies = value < 0
        if applies:
            return section
    return FormatSection(digits="General")


def _without_minus(before: str, after: str) -> tuple[str, str]:
    """Take off the minus or the brackets with which a format marks a negative number, which has its sign."""
    if "(" in before and ")" in after:
        return before.replace("(", "", 1), "".join(after.rsplit(")", 1))
    return re.sub("[-\u2212\u2013]", "", before), after.rstrip("- ")


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[FormatSection]:
    sections = [FormatSection()]
    for token in _TOKEN.finditer(number_format):
        if token["plain"] == ";":
            sections.append(FormatSection())
        else:
            sections[-1] = _extended(sections[-1], token)
    return sections


def _extended(section: FormatSection, token: re.Match[str]) -> FormatSection:
    if token["comparison"]:
        return section._replace(comparison=token["comparison"], limit=float(token["limit"]))
    if token["digits"]:
        # Spaces and apostrophes only group digits, as in # ##0.
        is_broken = section.has_text_among_digits or bool(section.after.strip(" '\u2019\u00a0"))
        return section._replace(
            digits=section.digits + token["digits"], after="", has_text_among_digits=is_broken
        )
    if token["plain"] == "%":  # In quotes it is only a sign, and does not multiply by 100.
        section = section._replace(percent_signs=section.percent_signs + 1)
    text = token["quoted"] or token["escaped"] or token["currency"] or token["plain"] or ""
    if token["padding"] and token["padding"].startswith("*"):
        text = " "
    if token["currency"] and not section.digits:
        text += " "
    if section.digits:
        return section._replace(after=section.after + text)
    return section._replace(before=section.before + text)
