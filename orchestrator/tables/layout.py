"""Where the header and the data of a table are, and the names and units that the header gives."""

import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from orchestrator.tables.cells import Cell, Row, TableProblem, is_number, split_unit, unguard
from surrogates.support.expression import CONSTANTS
from surrogates.support.messages import counted
from surrogates.support.units import conversion, is_unit

_BRACKETS = re.compile(r"([^\[\]]*[^\[\]\s_,/])[\s_,/]*\[([^\[\]]*)\]")
_PARENTHESES = re.compile(r"(.*[^\s_,/])([\s_,/]*)\((?:in )?([^()]*)\)")
_BEFORE_UNIT = re.compile(r" in | ?[,/] ?|[ _]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))
_LONGEST_WITH_UNIT = 200

MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
SAMPLE_ROWS = 60
NO_HEADER = "the table has no header. Put the column names above the numbers."
_SETTING = re.compile(r"([^=:]+)[=:] *[-+]?[0-9].*")
_NO_UNIT = ("", "-", "'-")
_SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "summa", "gesamt", "average", "mittelwert"}


class Heading(NamedTuple):
    """`name` and `unit` ("" if none is stated) of a header cell, and the known names that it can mean."""

    text: str
    name: str
    unit: str
    matches: tuple[str, ...]


class KnownColumns:
    """The column names that a caller knows, with their units."""

    def __init__(self, units: Mapping[str, str]) -> None:
        self.units = units
        self._loose: dict[str, tuple[str, ...]] = {}
        for name in units:
            if len(name) > 1:  # In mechanics, v is not V.
                self._loose[_fold(name)] = (*self._loose.get(_fold(name), ()), name)

    def heading(self, cell: Cell) -> Heading:
        text = " ".join(unguard(str(cell)).translate(_INVISIBLE).split())
        text = unicodedata.normalize("NFC", text)
        if (matches := self._matches(text)) or len(text) > _LONGEST_WITH_UNIT:
            return Heading(text, matches[0] if matches else text, "", matches)
        stem, unit = self._split(text)
        matches = self._matches(stem)
        if not matches and symbol(stem) in self.units:
            matches = (symbol(stem),)
        return Heading(text, matches[0] if matches else stem, unit, matches)

    def count(self, cells: Sequence[Cell]) -> int:
        """Return how many of the cells name a known column."""
        return sum(bool(self.heading(cell).matches) for cell in cells if cell != "") if self.units else 0

    def _matches(self, text: str) -> tuple[str, ...]:
        text = text if text in self.units else text.lstrip("# ")  # NumPy writes its header as a comment.
        return (text,) if text in self.units else self._loose.get(_fold(text), ())

    def _split(self, text: str) -> tuple[str, str]:
        if found := _BRACKETS.fullmatch(text):
            stem, unit = found[1], found[2].strip()
            is_index = unit.isdigit() and not self._matches(stem)
            return (text, "") if is_index else (stem, unit)
        if found := _PARENTHESES.fullmatch(text):
            stem, gap, unit = found[1], found[2], found[3].strip()
            is_known = is_unit(unit) and not unit.isdigit()
            if self._has_unit(stem) or (is_known and (gap or self._matches(stem))):
                return stem, unit
        return self._split_without_brackets(text)

    def _split_without_brackets(self, text: str) -> tuple[str, str]:
        for gap in _BEFORE_UNIT.finditer(text):
            stem, unit = text[: gap.start()], text[gap.end() :]
            if not self._has_unit(stem) or unit.isdigit() or not is_unit(unit):
                continue
            # depth_m is a depth in metres, but f_t_m is more likely the mean of f_t.
            if gap[0] != "_" or conversion(unit, self.units[self._matches(stem)[0]]):
                return stem, unit
        return text, ""

    def _has_unit(self, stem: str) -> bool:
        return any(self.units[name] for name in self._matches(stem))


def symbol(name: str) -> str:
    """Return the name under which a column can stand in a formula: `f_m,k` is f_m_k, and `d/h` is d_per_h."""
    text = unicodedata.normalize("NFKC", name).replace("/", " per ").rstrip(")]")
    text = re.sub(r"\W+", "_", text)
    if text[:1].isdigit():
        return f"x_{text}"
    return f"{text}_" if keyword.iskeyword(text) or text in CONSTANTS else text


def _fold(name: str) -> str:
    return re.sub(r"[\s_,.-]+", "_", name.casefold())


def check_size(row: Row, rows: int, cells: int) -> None:
    """Refuse a table that has grown beyond the limits with this row."""
    for size, limit, what in (
        (len(row.cells), MAX_COLUMNS, "columns"),
        (rows, MAX_ROWS, "rows"),
        (cells, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise TableProblem(row.line, f"the table exceeds the limit of {limit:,} {what}. Split it.")


def filled(cells: Sequence[Cell]) -> int:
    return len(cells) - cells.count("")


def find_header(rows: Sequence[Row], names: KnownColumns) -> int | None:
    """Return the index of the header among the first rows, which may begin with titles and notes."""
    sample = rows[:SAMPLE_ROWS]
    numbers = [sum(map(is_number, row.cells)) for row in sample]
    sizes = Counter(filled(row.cells) for row, count in zip(sample, numbers, strict=True) if count)
    usual = max(sizes, key=lambda size: (sizes[size], size), default=0)
    best, best_score = None, (0, 0)
    for index, (row, count) in enumerate(zip(sample, numbers, strict=True)):
        known, size = names.count(row.cells), filled(row.cells)
        if not count or known >= count:
            score = (known, size)
            # Of two equal rows the second is data or units, unless the first is a title.
            wins_tie = best == index - 1 and _follows_title(sample, index)
            if score > best_score or (score == best_score and wins_tie):
                best, best_score = index, score
        elif best is not None and size >= usual and (best_score[0] or 2 * best_score[1] > size):
            break
    return best


def _follows_title(rows: Sequence[Row], index: int) -> bool:
    """Tell whether a row stands right above numbers, and below a comment or a row that stands apart."""
    above, row = rows[index - 1], rows[index]
    if row.line <= above.line + 1 and not str(above.cells[0]).startswith("#"):
        return False
    is_above_numbers = index + 1 < len(rows) and any(map(is_number, rows[index + 1].cells))
    return is_above_numbers and not is_unit_row(row.cells)


def is_unit_row(cells: Sequence[Cell]) -> bool:
    texts = [str(cell) for cell in cells if cell not in _NO_UNIT]
    return bool(texts) and all(
        (text[0] == "[" and text[-1] == "]") or (is_unit(text.strip("()")) and not is_number(text))
        for text in texts
    )


def split_table(
    rows: list[Row], names: KnownColumns, separator: str
) -> tuple[int, dict[int, Heading], list[Row]]:
    """Return the header's line, the heading of each column by position, and the rows of data.

    `separator` is "" for a workbook, where a short row merely ends in empty cells.
    """
    if not rows:
        raise TableProblem(None, "the table is empty.")
    index = find_header(rows, names)
    if index is None:
        raise TableProblem(rows[0].line, NO_HEADER)
    header, body = rows[index], rows[index + 1 :]
    _check_titles(rows[:index], header, names)
    headings = {at: names.heading(cell) for at, cell in enumerate(header.cells) if cell != ""}
    body = [row for row in body if not _is_comment(row, header)]
    if body and _states_no_units(body[0]):
        del body[0]
    if len(body) > 1 and _states_units(body[0], body[1:SAMPLE_ROWS]):
        _add_units(headings, body.pop(0))
    if 0 not in headings and any(row.cells[0] != "" for row in body):
        headings = {0: Heading("", "column_1", "", ()), **headings}  # Row labels, as from pandas or R.
    _check_rows(body, header, headings, padded=not separator)
    if separator == ",":
        _check_shifted(body, header)
    return header.line, _distinct(headings, header.line), body


def _is_comment(row: Row, header: Row) -> bool:
    first = row.cells[0]
    return isinstance(first, str) and first.startswith("# ") and len(row.cells) < len(header.cells)


def _check_titles(titles: list[Row], header: Row, names: KnownColumns) -> None:
    for line, cells in titles:
        numbers = sum(map(is_number, cells))
        if str(cells[0]).startswith("#"):
            continue
        settings = [found[1] for cell in cells if (found := _SETTING.fullmatch(str(cell)))]
        is_data = numbers > 1 or (numbers and filled(cells) >= max(filled(header.cells), 3))
        if is_data or names.count(cells if numbers else settings):
            raise TableProblem(
                line,
                f"there are values above the header in line {header.line}. "
                "Move them into columns of the table, or delete them.",
            )
        if filled(cells) > 1 and is_unit_row(cells):
            raise TableProblem(line, "units above the names are not read. Write them as in 'depth [mm]'.")


def _states_no_units(row: Row) -> bool:
    """Tell whether this is a row of units with nothing but dashes."""
    return filled(row.cells) > 1 and set(row.cells) <= {"", "-"}


def _states_units(row: Row, below: list[Row]) -> bool:
    if not is_unit_row(row.cells):
        return False
    return any(
        is_number(cell) or split_unit(str(cell))
        for other in below
        for unit, cell in zip(row.cells, other.cells, strict=False)
        if unit not in _NO_UNIT
    )


def _add_units(headings: dict[int, Heading], row: Row) -> None:
    for at, cell in enumerate(row.cells):
        unit = str(cell).strip("[]() '")
        if not unit or (unit == "-" and at in headings and headings[at].unit):
            continue
        if at not in headings:
            raise TableProblem(row.line, f"the unit '{unit}' has no column name above it.")
        if conversion(headings[at].unit or unit, unit) != 1:
            raise TableProblem(row.line, f"'{headings[at].text}' has a second unit, '{unit}'. Keep one.")
        headings[at] = headings[at]._replace(unit=unit)


def _check_rows(body: list[Row], header: Row, headings: dict[int, Heading], padded: bool) -> None:
    width = max(headings) + 1
    gaps = [at for at in range(width) if at not in headings]
    for line, cells in body:
        if len(cells) < width:
            if not padded:
                raise TableProblem(
                    line,
                    f"the header has {counted(width, 'column')} but this row has {len(cells)}. "
                    "Keep the separator of an empty cell, and delete notes below the table.",
                )
            cells.extend([""] * (width - len(cells)))
        for at in (*gaps, *range(width, len(cells))):
            if cells[at] != "":
                cure = "" if padded else " If it is the rest of a decimal comma, use points or semicolons."
                raise TableProblem(
                    line, f"'{cells[at]}' is in column {at + 1}, which has no name in the header.{cure}"
                )
        if cells[:width] == header.cells[:width]:
            raise TableProblem(line, "the header appears again. Keep one table in a file, with one header.")
    if len(body) > 1:
        first = str(next(cell for cell in body[-1].cells if cell != ""))
        if first.casefold().rstrip(": ") in _SUMMARIES:
            raise TableProblem(body[-1].line, f"the row '{first}' looks like a summary. Delete or rename it.")


def _check_shifted(body: list[Row], header: Row) -> None:
    """A comma inside a number pushes the cells to the right, unseen if the last of them is empty."""
    if len(body) > 1 and len({len(row.cells) for row in body}) == 1:
        return
    for line, cells in body:
        if len(cells) > len(header.cells):
            raise TableProblem(
                line,
                f"the header has {counted(len(header.cells), 'column')} but this row has {len(cells)}. "
                "Delete the extra comma, which may be inside a number.",
            )


def _distinct(headings: dict[int, Heading], line: int) -> dict[int, Heading]:
    exact = {heading.text for heading in headings.values()}
    seen: dict[str, int] = {}
    for at, heading in headings.items():
        if len(heading.matches) > 1:
            options = " or ".join(f"'{name}'" for name in heading.matches)
            raise TableProblem(line, f"the header '{heading.text}' could mean {options}. Write it exactly.")
        if heading.name in exact and heading.text == f"{heading.name}_{heading.unit}":
            heading = headings[at] = Heading(heading.text, heading.text, "", ())  # V_kN beside V
        if (other := seen.setdefault(heading.name, at)) != at:
            raise TableProblem(
                line,
                f"'{heading.name}' appears twice, as column {other + 1} ('{headings[other].text}') and "
                f"column {at + 1} ('{heading.text}'). Rename or delete one.",
            )
    return headings
