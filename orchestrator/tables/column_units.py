"""The numbers of a column in one unit, from what its header and its cells state."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.errors import TableWarning
from orchestrator.base.units import conversion, is_unit, unit_in_name
from orchestrator.tables.cells import Cell, TableProblem, is_number, split_unit, unguard
from orchestrator.tables.names import Heading
from orchestrator.tables.numbers import Notation, parse_column, scaled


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


class CellUnits(NamedTuple):
    """The unit of each different cell that shows one, and the numbers that show none."""

    shown: dict[str, str]
    bare: list[Cell]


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
    values = parse_column(heading.name, column.cells, column.lines, column.notation, typed_in)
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


def _cell_units(cells: Sequence[Cell]) -> CellUnits:
    shown, bare = {}, []
    for cell in dict.fromkeys(cells):
        if is_number(cell):
            bare.append(cell)
        elif isinstance(cell, str) and (found := split_unit(unguard(cell))):
            if found[1]:
                shown[cell] = found[1]
            else:
                bare.append(cell)
    return CellUnits(shown, bare)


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
