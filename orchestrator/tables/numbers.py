"""From the cells of a column to numbers in one unit, without guessing what a point or a comma means."""

import math
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.errors import TableWarning
from orchestrator.tables.cells import (
    GROUP_MARKS,
    LABEL,
    MINUS_SIGNS,
    WITH_COMMA,
    WITH_POINT,
    Cell,
    TableProblem,
    is_number,
    split_unit,
    unguard,
)
from orchestrator.tables.layout import Heading
from surrogates.support.units import conversion, is_unit, unit_in_name

_PLAIN = re.compile(r"[-+0-9.,eE\n]*")
_NOT_THOUSANDS = re.compile(r"[.,](?![0-9]{3}(?![0-9]))")
_LABEL_NAME = re.compile(r"(?i)(.*[\W_])?(pos|id|no|nr|name|label|mark|item|beam|specimen|series|case)\.?")
_ENDS_IN_ZERO = re.compile(r"[0-9]+[.,][0-9]*0")
_TIDY = {**dict.fromkeys(map(ord, GROUP_MARKS)), **dict.fromkeys(map(ord, MINUS_SIGNS), "-")}
_AS_POINT = {**_TIDY, ord(","): None}
_AS_COMMA = {**_TIDY, ord("."): None, ord(","): "."}


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """Return the decimal marks that these cells prove: `0,3` proves the comma, `1,200` proves nothing."""
    marks = set()
    for cell in set(cells):
        if isinstance(cell, str):
            point, comma = WITH_POINT.fullmatch(cell), WITH_COMMA.fullmatch(cell)
            if bool(point) != bool(comma):
                marks.add("." if point else ",")
    return marks


@dataclass
class Notation:
    """How a table writes numbers, judged by its separator ("" in a workbook) and by its columns."""

    separator: str
    quantities: Sequence[Sequence[Cell]]
    all_columns: Sequence[Sequence[Cell]]

    @cached_property
    def _in_quantities(self) -> set[str]:
        return set().union(*map(decimal_marks, self.quantities))

    @cached_property
    def _anywhere(self) -> set[str]:
        return set().union(*map(decimal_marks, self.all_columns))

    def decimal_mark(self, mark: str, column: Sequence[Cell], is_quantity: bool) -> str | None:
        """Return the decimal mark for a column's cells like 1.200 or 1,200, which contain `mark`."""
        other = "," if mark == "." else "."
        marks = decimal_marks(column)
        if marks == {other} and any(isinstance(c, str) and mark in c and other in c for c in column):
            return other  # 1.200 beside 1.350,5
        if not marks and (mark, self.separator) == (".", ","):
            return "."
        marks = marks or self._in_quantities
        # Labels such as 2.1 occur in every language, so they never decide how a known quantity is read.
        if not marks and (not is_quantity or (mark, self.separator) == (",", ";")):
            marks = self._anywhere
        if (marks, self.separator) == ({"."}, ","):
            return "."
        return mark if marks == {mark} else None


@dataclass(frozen=True)
class TableColumn:
    """The cells of a column with their lines. `position` counts from 0, and `file` names the table."""

    heading: Heading
    cells: Sequence[Cell]
    lines: Sequence[int]
    position: int
    notation: Notation
    file: str

    def place(self, cell: Cell) -> str:
        """Return where the first such cell is: "cell C7" in a workbook, else "line 7"."""
        line = self.lines[self.cells.index(cell)]
        if self.notation.separator:
            return f"line {line}"
        from openpyxl.utils import get_column_letter

        return f"cell {get_column_letter(self.position + 1)}{line}"

    def warn(self, cells: list[str], message: str) -> None:
        alike = set(cells)
        count = sum(cell in alike for cell in self.cells)
        others = f" The column has {count} such cells." if count > 1 else ""
        text = f"{self.file}, {self.place(cells[0])} shows '{cells[0]}', but {message}{others}"
        warnings.warn(text, TableWarning, stacklevel=2)


def parse_column(column: TableColumn, unit: str) -> NDArray:
    """Return int64, float64, or objects that are floats and text. `unit` is "" unless numbers are due."""
    cells, separator = column.cells, column.notation.separator
    texts = [cell for cell in cells if isinstance(cell, str)]
    joined = "\n".join(texts)
    if not unit and LABEL.search(joined) and any(LABEL.fullmatch(str(cell)) for cell in cells):
        return as_labels(cells)
    if len(texts) == len(cells) and (numbers := _plain_numbers(texts, joined, separator)) is not None:
        return numbers
    reader = _CellReader(column, unit)
    read = {text: reader.read(text) for text in dict.fromkeys(texts)}
    return _as_array([read[cell] if isinstance(cell, str) else cell for cell in cells])


def _as_array(values: Sequence[Cell]) -> NDArray:
    if any(isinstance(value, str) for value in values):
        return np.array([each if isinstance(each, str) else float(each) for each in values], dtype=object)
    whole = all(isinstance(value, int) and abs(value) < 2**63 for value in values)
    return np.array(values, dtype=np.int64 if whole else np.float64)


def names_labels(name: str) -> bool:
    """Tell whether a column is named like `Pos`, `ID` or `specimen`."""
    return bool(_LABEL_NAME.fullmatch(name))


def are_labels(name: str, cells: Sequence[Cell]) -> bool:
    """Tell whether this is a column like `Pos` with a cell like 1.10, which as a number would become 1.1."""
    return names_labels(name) and any(
        isinstance(cell, str) and _ENDS_IN_ZERO.fullmatch(cell) for cell in cells
    )


def as_labels(cells: Sequence[Cell]) -> NDArray:
    return np.array([unguard(str(cell)) or math.nan for cell in cells], dtype=object)


def scaled(value: float, factor: float) -> float:
    """Multiply, and drop the binary noise, so that 0.115 m is exactly 115 mm."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def _is_beyond_doubt(joined: str, separator: str) -> bool:
    """Tell whether a column has only plain numbers, with a point or comma that cannot mark thousands."""
    has_comma, has_point = "," in joined, "." in joined
    if not _PLAIN.fullmatch(joined) or (has_comma and has_point):
        return False
    may_mark_thousands = has_comma or (has_point and separator != ",")
    return not may_mark_thousands or bool(_NOT_THOUSANDS.search(joined))


def _plain_numbers(cells: Sequence[str], joined: str, separator: str) -> NDArray | None:
    """The quick way, for a column of plain numbers and empty cells whose decimal mark is beyond doubt."""
    if not _is_beyond_doubt(joined, separator):
        return None
    if "," in joined:
        cells, joined = [cell.replace(",", ".") for cell in cells], joined.replace(",", ".")
    try:
        if cells and "" not in cells and not any(mark in joined for mark in ".eE"):
            return np.array(list(map(int, cells)), dtype=np.int64)
        numbers = np.array([float(cell or "nan") for cell in cells], dtype=np.float64)
    except (ValueError, OverflowError):
        return None
    return None if np.isinf(numbers).any() else numbers


class _CellReader:
    def __init__(self, column: TableColumn, unit: str) -> None:
        self.column, self.unit = column, unit
        self._marks: dict[str, str | None] = {}

    def read(self, cell: str) -> Cell:
        if not cell:
            return math.nan
        text = unguard(cell)
        number = self._number(text if self.unit else cell, cell)
        if number is None and self.unit and (found := split_unit(text)):
            digits, unit = found
            factor = conversion(unit or self.unit, self.unit)
            if factor and (number := self._number(digits, cell)) is not None:
                return scaled(number, factor)
        return text if number is None else number

    def _number(self, text: str, cell: str) -> float | int | None:
        point, comma = WITH_POINT.fullmatch(text), WITH_COMMA.fullmatch(text)
        if not point and not comma:
            return None
        mark = next((each for each in ".," if each in text), "")
        if point and comma and mark:
            point = point if self._decimal_mark(mark, text, cell) == "." else None
        plain = text.translate(_AS_POINT if point else _AS_COMMA)
        if math.isinf(number := float(plain)):
            return None
        return int(number) if plain.lstrip("+-").isdigit() and abs(number) < 2**53 else number

    def _as_typed(self) -> Sequence[Cell]:
        """Return the cells without their units. In a workbook those may be formats, which prove no mark."""
        if not self.unit or not self.column.notation.separator:
            return self.column.cells
        return [(split_unit(str(cell)) or [cell])[0] for cell in set(self.column.cells)]

    def _decimal_mark(self, mark: str, text: str, cell: str) -> str:
        column = self.column
        if mark not in self._marks:
            self._marks[mark] = column.notation.decimal_mark(mark, self._as_typed(), bool(self.unit))
        if decimal := self._marks[mark]:
            return decimal
        raise TableProblem(
            column.lines[column.cells.index(cell)],
            f"'{text}' in column '{column.heading.name}' is ambiguous: the '{mark}' may mark decimals or "
            f"thousands. Write {text.replace(mark, '')} or {text}0.",
        )


def read_quantity(column: TableColumn, wanted: str) -> NDArray:
    """Return the values of a known quantity in the unit `wanted`. A cell's own unit beats the header's."""
    heading = column.heading
    typed_in = heading.unit or wanted
    factor = conversion(typed_in, wanted)
    if factor is None:
        target = "a pure number" if wanted == "-" else wanted
        raise TableProblem(
            None,
            f"the unit '{heading.unit}' of column '{heading.text}' cannot be converted to {target}. "
            f"Give the values as '{heading.name} [{wanted}]'.",
        )
    values = parse_column(column, typed_in)
    _warn_of_other_units(column, typed_in)
    if factor == 1:
        return values
    converted = [value if isinstance(value, str) else scaled(value, factor) for value in values.tolist()]
    return np.array(converted, dtype=object if values.dtype == object else np.float64)


def unit_of_cells(column: TableColumn, is_asked_for: bool) -> str:
    """Return the unit in which to read a column that is no known quantity; "" if its cells show none.

    Percentages become pure numbers, as a spreadsheet holds them.
    """
    shown, bare = _cell_units(column.cells)
    filled = len(set(column.cells) - {""})
    stated = column.heading.unit or unit_in_name(column.heading.name)
    if not shown or 2 * (len(shown) + len(bare)) <= filled:
        return ""
    first = next(iter(shown.values()))
    if not stated and _look_like_labels(shown, is_asked_for):
        return ""
    if conversion(first, "-") and conversion(stated or "-", "-"):
        return "-"
    if stated:
        return stated if column.heading.unit or conversion(first, stated) else ""
    if bare:
        _check_bare_numbers(column, shown, bare[0])
    return first


def _check_bare_numbers(column: TableColumn, shown: dict[str, str], bare: Cell) -> None:
    """Without a unit in the header, a plain number can only take the one unit of the other cells."""
    first_cell, first = next(iter(shown.items()))
    for cell, unit in shown.items():
        if conversion(unit, first) != 1:
            raise TableProblem(
                None,
                f"{column.place(bare)} has no unit, and '{column.heading.text}' has both '{first_cell}' and "
                f"'{cell}'. State a unit in the header, as in '{column.heading.name} [{first}]'.",
            )
    column.warn(list(shown), f"{column.place(bare)} shows no unit. That is read as {first} too.")


def _look_like_labels(shown: dict[str, str], is_asked_for: bool) -> bool:
    """Tell 2a, 1N and "3 left" from 2m and "3 kN". One that was asked for by name should hold numbers."""
    first = next(iter(shown.values()))
    if not is_unit(first):
        return not all(unit == first and cell.count(" ") == 1 for cell, unit in shown.items())
    if is_asked_for:
        return False
    if not all(conversion(unit, first) for unit in shown.values()):
        return True
    return all(len(unit) == 1 and unit.isupper() and " " not in cell for cell, unit in shown.items())


def _cell_units(cells: Sequence[Cell]) -> tuple[dict[str, str], list[Cell]]:
    """Return the unit of each different cell that shows one, and the numbers that show none."""
    shown, bare = {}, []
    for cell in dict.fromkeys(cells):
        if is_number(cell):
            bare.append(cell)
        elif isinstance(cell, str) and (found := split_unit(unguard(cell))):
            if found[1]:
                shown[cell] = found[1]
            else:
                bare.append(cell)
    return shown, bare


def _warn_of_other_units(column: TableColumn, typed_in: str) -> None:
    """Name the cells whose unit is not the header's, or not that of the plain numbers beside them."""
    if not has_words(column.cells):
        return
    heading = column.heading
    shown, bare = _cell_units(column.cells)
    stated = heading.unit or unit_in_name(heading.name)
    if wrong := [cell for cell, unit in shown.items() if not conversion(unit, typed_in)]:
        column.warn(wrong, f"'{heading.name}' is in [{typed_in}]. It is not read as a number.")
    other = [cell for cell, unit in shown.items() if conversion(unit, typed_in) not in (None, 1)]
    if other and stated not in ("", "-"):
        column.warn(other, f"the header of '{heading.name}' says {stated}. It is read as it is shown.")
    elif other and bare:
        taken = "a pure number" if typed_in == "-" else typed_in
        column.warn(
            other, f"{column.place(bare[0])} of '{heading.name}' shows no unit. That is read as {taken}."
        )


def has_words(cells: Sequence[Cell]) -> bool:
    """A quick test, which spares a long column of plain numbers the search for units."""
    return bool("".join(cell for cell in cells if isinstance(cell, str)).strip("-+0123456789.,eE"))
