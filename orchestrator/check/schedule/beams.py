"""From the rows of a schedule to the tables of a beam file for each beam."""

from typing import Any

from orchestrator.base.errors import InputError
from orchestrator.base.toml import as_toml_values
from orchestrator.check.schedule.columns import HOLE, LOAD, NAME, beam_tables
from orchestrator.check.schedule.rows import ScheduleRow
from orchestrator.check.schema import KINDS

_CHOICES = ("code", "material", "load_duration", "kind")  # Their letter case does not matter.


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
    tables = {"title": name} | beam_tables(_common_cells(rows))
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
            if column != NAME and column not in HOLE and not _agree(column, earlier.cells[column], value):
                raise InputError(
                    f"{column} is {earlier.cells[column]!r:.40} in {earlier.place}, but {value!r:.40} in "
                    f"{row.place}. The rows of one beam must agree.{_load_advice(column)}"
                )
    return {column: row.cells[column] for column, row in first.items() if column not in HOLE}


def _agree(column: str, first: Any, second: Any) -> bool:
    if column.startswith(_CHOICES):
        return bool(first.lower() == second.lower())
    return bool(first == second)


def _load_advice(column: str) -> str:
    if column.split("_")[0] in (*LOAD, *KINDS) and column not in HOLE:
        return " Give another load its own columns, such as uniform_2 and kind_2."
    return ""
