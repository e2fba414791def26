"""The columns of a schedule with their units, and its rows. A fault in one row stays with that row."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from orchestrator.base.errors import InputError
from orchestrator.base.text import decode, read_bytes
from orchestrator.beams.alternatives import KINDS
from orchestrator.check.input.schema import MOST_SUPPORTS
from orchestrator.tables.cells import Cell, Row, TableProblem, is_number, split_unit, unguard
from orchestrator.tables.csv_rows import text_rows
from orchestrator.tables.files import MAX_TABLE_BYTES
from orchestrator.tables.layout import Heading, KnownColumns, find_header, split_table
from orchestrator.tables.numbers import Notation, TableColumn, read_quantity
from orchestrator.tables.workbook_rows import workbook_rows
from surrogates.support.spelling import closest

NAME = "beam"
TEXT, NUMBER = "", "-"
MOST_LOADS = 20
SWITCHES = ("self_weight", "sia_limits")


def _in(unit: str, names: str, table: str = "") -> dict[str, str]:
    """Give each name this unit. A key of a table is written as in TOML: strengths.f_vk."""
    return {f"{table}.{name}" if table else name: unit for name in names.split()}


def _factor_columns() -> dict[str, str]:
    columns = _in(NUMBER, "gamma_G gamma_G_inf gamma_Q permanent.k_mod", "factors")
    for kind in KINDS[1:]:
        columns |= _in(NUMBER, "psi_0 k_mod", f"factors.{kind}") | _in(TEXT, "duration", f"factors.{kind}")
    return columns


# Columns that are keys of the beam file, or of one of its single tables.
BEAM = {
    **_in(TEXT, "title project author date code material rules load_duration"),
    **dict.fromkeys(SWITCHES, TEXT),
    **_in("mm", "depth width span bearing_length overhang overhang_left overhang_right"),
    **_in(NUMBER, "format service_class k_mod gamma_M k_cr k_c90"),
    **_in("kg/m3", "density strengths.rho_k"),
    **_in("MPa", "f_mk f_vk f_t90k f_c90k f_t0k f_c0k", "strengths"),
    **_in("mm", "diameter core_diameter length spacing", "bearing_screws"),
    **_in(NUMBER, "count_along count_across", "bearing_screws"),
    **_in("MPa", "f_axk f_yk c_h", "bearing_screws"),
    **_in("mm", "clt.along clt.across"),
    **_in("MPa", "clt.f_vnetk"),
    **_factor_columns(),
}
HOLE = {
    **_in("mm", "hole_position hole_diameter hole_length hole_height corner_radius hole_offset"),
    **_in("mm", "support_distance end_distance rod_diameter rod_length rod_distance a_2"),
    **_in("mm", "panel_thickness panel_length panel_height"),
    **_in("N", "N V f_tensk"),
    **_in("MPa", "f_axk f_k1k panel_f_tk panel_f_rk"),
    **_in(NUMBER, "rod_count k_ax"),
    "M": "N mm",
    "rod_bond": TEXT,
    "rod_angle": "deg",
}
LINE_LOAD = {"uniform": "N/mm", "start": "mm", "end": "mm"}
POINT_LOAD = {"force": "N", "position": "mm"}
LOAD = {"kind": TEXT, "case": TEXT, **LINE_LOAD, **POINT_LOAD}
LOAD_ENDINGS = ["", *(f"_{number}" for number in range(1, MOST_LOADS + 1))]
SUPPORT_NUMBERS = range(1, MOST_SUPPORTS + 1)

UNITS = {
    NAME: TEXT,
    **BEAM,
    **HOLE,
    **dict.fromkeys(KINDS, "N/mm"),
    **{f"{key}{ending}": unit for ending in LOAD_ENDINGS for key, unit in LOAD.items()},
    **{f"{key}_{number}": "mm" for number in SUPPORT_NUMBERS for key in ("support", "bearing_length")},
}


_ZIP = b"PK\x03\x04"
_NAMES = KnownColumns(UNITS)
_OWN_COLUMN = re.compile(r"(note|remark|comment).*|column_1", re.IGNORECASE)
_YES, _NO = ("true", "yes", "1", "x", "wahr", "ja"), ("false", "no", "0", "falsch", "nein")


@dataclass
class ScheduleRow:
    """The filled cells of a row by column, in mm, N and MPa. `place` is such as "line 4"."""

    place: str
    cells: dict[str, Any] = field(default_factory=dict)
    fault: str = ""


def read_rows(path: Path) -> tuple[list[ScheduleRow], list[str]]:
    """Return the rows in their order, and the columns that were not read."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if path.suffix.lower() == ".xls":
        raise InputError(f"{path}: this is an old kind of workbook. Save it as .xlsx or .csv.")
    word = "row" if data.startswith(_ZIP) else "line"
    try:
        if data.startswith(_ZIP):
            return _parse(workbook_rows(data, _NAMES, str(path)), "", word, str(path))
        return _parse(*text_rows(decode(data, path), _NAMES), word, str(path))
    except TableProblem as problem:
        where = f", {word} {problem.line}" if problem.line else ""
        raise InputError(f"{path}{where}: {problem}") from None


def _parse(raw: list[Row], separator: str, word: str, file: str) -> tuple[list[ScheduleRow], list[str]]:
    headings, body, broken = _split(raw, separator)
    rows = {row.line: ScheduleRow(f"{word} {row.line}") for row in body}
    columns = {at: [row.cells[at] for row in body] for at in headings}
    quantities = [columns[at] for at, heading in headings.items() if UNITS.get(heading.name)]
    notation = Notation(separator, quantities, list(columns.values()))
    unread = []
    for at, heading in headings.items():
        if heading.name not in UNITS:
            _refuse_unless_own(heading, columns[at])
            unread.append(heading.text or "the first")
        elif UNITS[heading.name] == TEXT:
            _read_texts(heading.name, columns[at], rows)
        else:
            _read_numbers(TableColumn(heading, columns[at], list(rows), at, notation, file), rows)
    for row, fault in broken:
        rows[row.line] = ScheduleRow(f"{word} {row.line}", fault=fault)
        _read_texts(NAME, row.cells[:1], {row.line: rows[row.line]})
    return [rows[line] for line in sorted(rows)], unread


def _split(raw: list[Row], separator: str) -> tuple[dict[int, Heading], list[Row], list[tuple[Row, str]]]:
    """Return the headings, the rows that fit them, and each other row with its fault.

    A row with too few or too many cells is set aside only if its first cell names its beam.
    """
    index = find_header(raw, _NAMES)
    names = [] if index is None else [_NAMES.heading(cell).name for cell in raw[index].cells]
    if index is None or NAME not in names:
        raise TableProblem(None, f"a schedule needs a header with the column '{NAME}', for the beams' names.")
    broken: list[tuple[Row, str]] = []
    while True:
        try:
            _, headings, body = split_table(list(raw), _NAMES, separator)
            return headings, body, broken
        except TableProblem as problem:
            faulty = [row for row in raw[index + 1 :] if row.line == problem.line]
            # A second header or a row of units says how to read other rows, so it cannot be set aside.
            if not faulty or names[0] != NAME or not any(map(is_number, faulty[0].cells)):
                raise
            broken.append((faulty[0], str(problem)))
            raw = [row for row in raw if row.line != problem.line]


def _refuse_unless_own(heading: Heading, cells: list[Cell]) -> None:
    """An unknown column with numbers, or with nearly the name of a key, could hold a load or a size."""
    if _OWN_COLUMN.fullmatch(heading.name):
        return
    meant = closest(heading.name, UNITS)
    if meant or any(is_number(cell) or split_unit(str(cell)) or str(cell)[:1].isdigit() for cell in cells):
        guess = f"Did you mean '{meant}'? " if meant else ""
        advice = "To keep a column of your own, begin its name with 'note'."
        raise TableProblem(None, f"unknown column '{heading.text}'. {guess}{advice}")


def _read_texts(name: str, cells: list[Cell], rows: dict[int, ScheduleRow]) -> None:
    for row, cell in zip(rows.values(), cells, strict=True):
        text = unguard(cell) if isinstance(cell, str) else f"{cell:.15g}"
        if name in SWITCHES and text.lower() in (*_YES, *_NO):
            row.cells[name] = text.lower() in _YES
        elif text:
            row.cells[name] = text


def _read_numbers(column: TableColumn, rows: dict[int, ScheduleRow]) -> None:
    name, cells = column.heading.name, list(column.cells)
    while True:
        try:
            values = read_quantity(replace(column, cells=cells), UNITS[name]).tolist()
            break
        except TableProblem as problem:
            if problem.line not in rows:
                raise
            rows[problem.line].fault = str(problem)
            cells[column.lines.index(problem.line)] = ""
    for row, cell, value in zip(rows.values(), cells, values, strict=True):
        if cell in ("", "-"):
            continue
        if isinstance(value, str):
            row.fault = f"{name} must be a number, not {value!r:.40}."
        else:
            number = float(value)
            row.cells[name] = int(number) if number.is_integer() else number
