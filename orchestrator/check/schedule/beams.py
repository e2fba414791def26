"""From the rows of a schedule to the tables of a beam file for each beam."""

import re
from collections.abc import Mapping
from itertools import product
from typing import Any

from orchestrator.base.errors import InputError
from orchestrator.base.toml import as_toml_values
from orchestrator.beams.alternatives import KINDS, VARIABLE
from orchestrator.check.schedule.rows import (
    BEAM,
    HOLE,
    LINE_LOAD,
    LOAD,
    LOAD_ENDINGS,
    NAME,
    POINT_LOAD,
    SUPPORT_NUMBERS,
    SWITCHES,
    ScheduleRow,
)

_NEEDS = (("start", "uniform"), ("end", "uniform"), ("force", "position"), ("position", "force"))
_CHOICES = ("code", "material", "load_duration", "kind")  # Their letter case does not matter.
# An empty cell of these stands for no default that a later row could overrule.
_IN_ANY_ROW = (
    *(NAME, "title", "project", "author", "date", "format", *SWITCHES),
    *("code", "material", "service_class", "load_duration", "depth", "width", "span", "bearing_length"),
)


def rows_by_beam(rows: list[ScheduleRow]) -> dict[str, list[ScheduleRow]]:
    """A row with a hole and nothing else belongs to the beam above it. Any other row needs a name."""
    beams: dict[str, list[ScheduleRow]] = {}
    name = ""
    for row in rows:
        if NAME in row.cells:
            name = " ".join(row.cells[NAME].split())  # Spaces that look alike must not split a beam.
        elif not row.cells and not row.fault:
            continue
        elif not (name and set(row.cells) <= set(HOLE)):
            name = f"({row.place})"
            row = ScheduleRow(row.place, fault=row.fault or f"the column '{NAME}' is empty. Name the beam.")
        beams.setdefault(name, []).append(row)
    return beams


def tables_of(name: str, rows: list[ScheduleRow]) -> dict[str, Any]:
    """Return a beam as a beam file gives it, or raise an InputError about its first faulty row."""
    for row in rows:
        if row.fault:
            raise InputError(f"{row.place}: {row.fault}")
    cells = _common_cells(rows)
    _refuse_merged_loads(rows, cells)
    _refuse_late_values(rows)
    _refuse_late_relief(rows)
    tables = {"title": name} | _beam_tables(cells)
    holes = [{key: value for key, value in row.cells.items() if key in HOLE} for row in hole_rows(rows)]
    return dict(as_toml_values(tables | {"hole": holes}))


def hole_rows(rows: list[ScheduleRow]) -> list[ScheduleRow]:
    return [row for row in rows if any(column in HOLE for column in row.cells)]


def _common_cells(rows: list[ScheduleRow]) -> dict[str, Any]:
    """Return the cells that describe the whole beam. Its rows may repeat them or leave them empty."""
    first: dict[str, ScheduleRow] = {}
    for row in rows:
        for column, value in row.cells.items():
            earlier = first.setdefault(column, row)
            if column == NAME or column in HOLE:
                continue
            before = earlier.cells[column]
            agree = before.lower() == value.lower() if column.startswith(_CHOICES) else before == value
            if not agree:
                raise InputError(
                    f"{column} is {before!r:.40} in {earlier.place}, but {value!r:.40} in "
                    f"{row.place}. The rows of one beam must agree.{_load_advice(column)}"
                )
    return {column: row.cells[column] for column, row in first.items() if column not in HOLE}


def _refuse_merged_loads(rows: list[ScheduleRow], cells: dict[str, Any]) -> None:
    """A row gives a load whole, or not at all. Otherwise the end of one load would cut another short."""
    for ending, keys in product(LOAD_ENDINGS, (LINE_LOAD, POINT_LOAD)):
        sizes = [key + ending for key in keys if key + ending in cells]
        labels = [key + ending for key in ("kind", "case") if key + ending in cells]
        for row in rows:
            lacking = [column for column in sizes + labels if column not in row.cells]
            if lacking and any(column in row.cells for column in sizes):
                other = next(each for each in rows if lacking[0] in each.cells)
                raise InputError(
                    f"{lacking[0]} is {cells[lacking[0]]!r:.40} in {other.place}, but the load in "
                    f"{row.place} leaves it empty. Rows that repeat a load must repeat all of it."
                    f"{_load_advice(lacking[0])}"
                )


def _refuse_late_values(rows: list[ScheduleRow]) -> None:
    """A further row adds holes and loads. It must not change the beam, as by a support or a factor."""
    first = None
    for row in rows:
        columns = [
            column for column in row.cells if column not in (*HOLE, *_IN_ANY_ROW) and not _is_load(column)
        ]
        if first is None and (columns or "depth" in row.cells):
            first = row
        for column in columns:
            if first and column not in first.cells:
                raise InputError(
                    f"{column} is {row.cells[column]!r:.40} in {row.place}, but empty in {first.place}. "
                    "Give it in the beam's first row, or give the two beams different names."
                )


def _refuse_late_relief(rows: list[ScheduleRow]) -> None:
    """An upward load that is never left off would hide the loads of the rows above it."""
    earlier: set[str] = set()
    for row in rows:
        for column in filter(_is_load, row.cells):
            key, mark, number = column.partition("_")
            kind = key if key in KINDS else row.cells.get(f"kind{mark}{number}", "").lower()
            always_acts = kind not in VARIABLE and (key in KINDS or f"case{mark}{number}" not in row.cells)
            is_upward = key in ("uniform", "force", *KINDS) and row.cells[column] < 0
            if earlier and column not in earlier and is_upward and always_acts:
                raise InputError(
                    f"{column} in {row.place} acts upwards, and would relieve the loads of an earlier row. "
                    "If they always act together, write them in one row. If not, give each a case."
                )
        earlier.update(filter(_is_load, row.cells))


def _is_load(column: str) -> bool:
    return column.split("_")[0] in (*LOAD, *KINDS) and column not in HOLE


def _load_advice(column: str) -> str:
    if _is_load(column):
        return " Give another load its own columns, such as uniform_2 and kind_2."
    return ""


def _beam_tables(cells: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables of a beam file, without its holes, from the filled cells of one beam."""
    tables: dict[str, Any] = {}
    for column, value in cells.items():
        if column in BEAM:
            *outer, key = column.split(".")
            table = tables
            for name in outer:
                table = table.setdefault(name, {})
            table[key] = value
    if "rules" in tables:
        tables["rules"] = [name.strip() for name in re.split("[,;]", tables["rules"]) if name.strip()]
    if supports := _supports(cells):
        tables["support"] = supports
    if loads := _loads(cells):
        tables["load"] = loads
    return tables


def _supports(cells: Mapping[str, Any]) -> list[dict[str, Any]]:
    supports = []
    for number in SUPPORT_NUMBERS:
        position, bearing_length = cells.get(f"support_{number}"), cells.get(f"bearing_length_{number}")
        if position is not None and number > 1 and f"support_{number - 1}" not in cells:
            raise InputError(f"support_{number} is given, so add support_{number - 1}. It may be 0.")
        if position is not None:
            supports.append({"position": position, "bearing_length": bearing_length})
        elif bearing_length is not None:
            raise InputError(f"bearing_length_{number} is given, so add support_{number}.")
    return supports


def _loads(cells: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Columns with the same ending give a line load, a point load or both, of one kind and case."""
    loads = [{"kind": kind, "uniform": cells[kind]} for kind in KINDS if kind in cells]
    for ending in LOAD_ENDINGS:
        given = {key: cells[key + ending] for key in LOAD if key + ending in cells}
        for key, needed in _NEEDS:
            if key in given and needed not in given:
                raise InputError(f"{key}{ending} is given, so add {needed}{ending}.")
        if given and given.keys().isdisjoint(("uniform", "force")):
            raise InputError(
                f"{next(iter(given))}{ending} is given, so add uniform{ending} or force{ending}."
            )
        if "uniform" in given:
            loads.append({key: given.get(key) for key in ("kind", "case", *LINE_LOAD)})
        if "force" in given:
            loads.append({key: given.get(key) for key in ("kind", "case", *POINT_LOAD)})
    return loads
