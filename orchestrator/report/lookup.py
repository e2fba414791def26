"""Lays out one result of a study by rows and columns, as in a maker's table."""

import string
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.report.tables import heading, number, unit_of
from orchestrator.study.basis import basis_of, fixed_inputs
from orchestrator.study.file.schema import LookupSpec
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from surrogates.support.messages import counted

DASH, UNKNOWN = "\N{EN DASH}", "?"
_MOST_ROWS, _MOST_COLUMNS, _MOST_FOOTNOTES = 2000, 40, 12


class LookupCell(NamedTuple):
    content: float | str  # a number, DASH or UNKNOWN
    text: str
    marks: str = ""  # of its footnotes


@dataclass
class LookupTable:
    spec: LookupSpec
    headings: dict[str, str]  # of the value, the rows and the columns, with their units
    columns: list[Any]
    rows: dict[tuple[Any, ...], list[LookupCell]]
    footnotes: dict[str, str]  # by their marks
    small_print: list[str]  # what holebeam adds to the user's remarks

    @property
    def title(self) -> str:
        return self.spec.title or self.headings[self.spec.value]

    @cached_property
    def widest_marks(self) -> int:
        """The characters that every cell keeps free for marks, so that the numbers stay in line."""
        return max(len(cell.marks) for cells in self.rows.values() for cell in cells)

    @property
    def below(self) -> list[str]:
        """All text under the table but its footnotes."""
        return [*self.spec.remarks, *self.small_print]


def lookup_table(study: Study, spec: LookupSpec, results: StudyResults) -> LookupTable:
    table = results.table
    places = cell_places(study, spec, table)
    marks, footnotes = _footnotes(spec, results)
    cells = {
        place: _cell(spec, table["status"][index], table[spec.value][index], marks.get(index, ""))
        for index, place in enumerate(places)
    }
    columns, rows = _in_order([place[-1:] for place in places]), _in_order([place[:-1] for place in places])
    laid_out = {row: [cells.get(row + column, LookupCell(DASH, DASH)) for column in columns] for row in rows}
    names = [spec.value, *spec.rows, spec.columns]
    headings = {name: heading(study, name, spec.labels.get(name)) for name in names}
    shown = {cell.text for cells_of_row in laid_out.values() for cell in cells_of_row}
    small_print = _small_print(study, spec, results, shown)
    return LookupTable(spec, headings, [each for (each,) in columns], laid_out, footnotes, small_print)


def cell_places(study: Study, spec: LookupSpec, table: pd.DataFrame) -> list[tuple[Any, ...]]:
    """Return the row and the column of each case. Each cell must have one case at most."""
    keys = table[[*spec.rows, spec.columns]]
    for name in keys:
        if keys[name].isna().any():
            case = table["case"][keys[name].isna()].iloc[0]
            raise InputError(f"case {case} has no value of '{name}', and so no place in the table.")
    places = [tuple(map(_level, row)) for row in keys.itertuples(index=False)]
    first: dict[tuple[Any, ...], int] = {}
    for index, place in enumerate(places):
        other = first.setdefault(place, index)
        if other != index:
            differing = [name for name in study.varied if table[name][index] != table[name][other]]
            advice = f"Add '{differing[0]}' to its rows." if differing else "Remove one of them."
            raise InputError(f"the cases {other + 1} and {index + 1} belong in the same cell. {advice}")
    rows, columns = {place[:-1] for place in places}, {place[-1] for place in places}
    if len(rows) > _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        raise InputError(
            f"it would have {counted(len(rows), 'row')} and {counted(len(columns), 'column')}, "
            f"and the limits are {_MOST_ROWS:,} and {_MOST_COLUMNS}. Use inputs with a few levels."
        )
    return places


def _level(value: Any) -> Any:
    """Round-off must not split a derived level in two."""
    return value if isinstance(value, str) else float(f"{value:.12g}")


def _in_order(keys: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Return the distinct keys. Numbers rise, and words keep the order of the cases."""
    words = list(dict.fromkeys(each for key in keys for each in key if isinstance(each, str)))

    def rank(key: tuple[Any, ...]) -> list[tuple[int, float]]:
        return [(1, words.index(each)) if isinstance(each, str) else (0, each) for each in key]

    return sorted(set(keys), key=rank)


def _cell(spec: LookupSpec, status: str, value: Any, marks: str) -> LookupCell:
    if status in ("failed", "pending"):
        return LookupCell(UNKNOWN, UNKNOWN)
    if status == "invalid" or pd.isna(value):
        return LookupCell(DASH, DASH)
    if isinstance(value, str):
        return LookupCell(value, value, marks)
    text = f"{value:z.6g}" if spec.decimals is None else f"{value:z.{spec.decimals}f}"
    return LookupCell(float(text), text.replace("-", "\N{MINUS SIGN}"), marks)


def _footnotes(spec: LookupSpec, results: StudyResults) -> tuple[dict[int, str], dict[str, str]]:
    """Return the marks of each case that has a value and a note, and the note of each mark."""
    has_value = results.table[spec.value].notna()
    noted = {index: notes for index, notes in results.row_notes.items() if has_value[index]}
    distinct = list(dict.fromkeys(note for notes in noted.values() for note in notes))
    if len(distinct) > _MOST_FOOTNOTES:
        return dict.fromkeys(noted, "a"), {"a": "This case has a note. Read its message in results.csv"}
    letters = dict(zip(distinct, string.ascii_lowercase, strict=False))
    marks = {index: ",".join(sorted({letters[note] for note in notes})) for index, notes in noted.items()}
    return marks, {letter: note for note, letter in letters.items()}


def _small_print(study: Study, spec: LookupSpec, results: StudyResults, shown: set[str]) -> list[str]:
    lines = []
    if DASH in shown:
        why = "no value passes" if spec.value in study.sought else "there is no value"
        lines.append(f"A dash means that {why}, or that the study has no such case. results.csv says why.")
    if UNKNOWN in shown:
        lines.append("A question mark stands for a case that failed, or that is not computed yet.")
    fixed = [
        f"{spec.labels.get(name, name)} = {number(value)} {unit_of(study, name)}".strip()
        for name, value in fixed_inputs(study, results.table).items()
        if name in study.given.names and name not in study.sought
    ]
    if fixed:
        lines.append(f"In every case: {'; '.join(fixed)}.")
    if basis := basis_of(study, results, [spec.value]):
        lines.append(basis)
    return lines
