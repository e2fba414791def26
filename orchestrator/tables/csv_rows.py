"""Rows from text whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from orchestrator.tables.cells import Cell, Row, TableProblem, is_number
from orchestrator.tables.layout import (
    MAX_COLUMNS,
    NO_HEADER,
    SAMPLE_ROWS,
    KnownColumns,
    check_size,
    filled,
    find_header,
)

# On a tie the earlier one wins: commas also occur inside numbers and sentences.
_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\n"])"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 1_000_000


def text_rows(text: str, names: KnownColumns) -> tuple[list[Row], str]:
    """Return the rows that are not empty, and the separator."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = max(
            _SEPARATORS, key=lambda each: _separator_score(text[:_SAMPLE_CHARACTERS], each, names)
        )
        if separator != "," and separator not in text:
            return _single_column(text, separator, names)
    return _all_rows(text, separator), separator


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            # An unclosed quote would swallow the rows below it, which only strict parsing reports.
            if reader.line_num > line or reader.line_num == len(lines):
                source = [re.sub('" +', '"', each) for each in lines[line - 1 : reader.line_num]]
                list(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True))
            cells: list[Cell] = list(map(str.strip, raw))
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise TableProblem(
            line,
            "a quotation mark is not closed where its cell ends, "
            f"or a cell exceeds the limit of {csv.field_size_limit():,} characters.",
        ) from None


def _all_rows(text: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    total = 0
    for row in _rows(text, separator):
        total += len(row.cells)
        check_size(row, len(rows), total)
        rows.append(row)
    return rows


def _sample(text: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(TableProblem):  # It is reported later, if this separator is chosen.
        for line, cells in islice(_rows(text, separator), SAMPLE_ROWS):
            rows.append(Row(line, cells[:MAX_COLUMNS]))
    return rows


def _separator_score(text: str, separator: str, names: KnownColumns) -> tuple[int, bool, bool, float]:
    """Score a separator by the header that it gives and by how well the rows below agree with it."""
    rows = _sample(text, separator)
    index = find_header(rows, names)
    if index is None:
        return 0, False, any(len(row.cells) > 1 for row in rows) and separator != ",", -1.0
    header, body = rows[index].cells, rows[index + 1 :]
    agreeing = sum(len(row.cells) == len(header) for row in body) / len(body) if body else 1.0
    numbers = any(is_number(cell) for row in body for cell in row.cells)
    return names.count(header), numbers, filled(header) > 1, agreeing


def _single_column(text: str, separator: str, names: KnownColumns) -> tuple[list[Row], str]:
    rows = _all_rows(text, separator)
    index = find_header(rows, names)
    if index is not None and not names.count(rows[index].cells):
        if any(is_number(part.strip()) for part in re.split("[,;|\t]", str(rows[index].cells[0]))):
            raise TableProblem(rows[index].line, NO_HEADER)
        header, *body = (str(row.cells[0]).split() for row in rows[index : index + SAMPLE_ROWS])
        if len(header) > 1 and body and all(len(words) > 1 and is_number(words[-1]) for words in body):
            raise TableProblem(
                rows[index].line, "the columns are separated by spaces. Use commas, semicolons or tabs."
            )
    return rows, ","
