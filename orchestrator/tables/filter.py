"""The row filter behind every --where COLUMN=VALUE."""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import NamedTuple

import pandas as pd

from orchestrator.base.errors import InputError, suggestion


class RowCondition(NamedTuple):
    column: str
    value: str


def parse_conditions(texts: Iterable[str]) -> list[RowCondition]:
    conditions = []
    for text in texts:
        column, _, value = (part.strip() for part in text.partition("="))
        if not column or not value:
            raise InputError(f"--where takes COLUMN=VALUE, such as series=B, not '{text}'.")
        conditions.append(RowCondition(column, value))
    return conditions


def filter_rows(
    frame: pd.DataFrame, conditions: Sequence[RowCondition], path: str | PathLike[str]
) -> pd.DataFrame:
    """Return the rows that meet every condition. `path` names the table in messages.

    Numbers are compared by value, with a decimal point or comma. Labels are compared as text, so 1.10 is not
    1.1, and several spaces count as one. Only if no label of the column has that text does 7 also find 007,
    and b find B.
    """
    keep = pd.Series(True, index=frame.index)
    for column, value in conditions:
        if column not in frame:
            raise InputError(f"{path}: there is no column '{column}'. {suggestion(column, frame.columns)}")
        cells = frame[column].drop_duplicates().tolist()
        found = [cell for cell in cells if _is_same(cell, value)]
        if not found:
            found = [cell for cell in cells if _is_alike(cell, value)]
            if len(found) > 1:
                labels = " or ".join(found)
                raise InputError(f"{path}: {column} = {value} could mean {labels}. Write one in --where.")
        keep &= frame[column].isin(found)
        if not keep.any():
            raise InputError(f"{path}: no row is left with {column} = {value}. Correct --where.")
    return frame[keep]


def _is_same(cell: float | str, value: str) -> bool:
    if not isinstance(cell, str):
        return _is_same_number(cell, value)
    if _is_same_number(cell, value):
        return cell.replace(",", ".") == value.replace(",", ".")
    return cell.split() == value.split()


def _is_alike(cell: float | str, value: str) -> bool:
    if isinstance(cell, str) and cell.casefold().split() == value.casefold().split():
        return True
    return _is_same_number(cell, value)


def _is_same_number(cell: float | str, value: str) -> bool:
    try:
        first, second = (float(str(each).replace(",", ".")) for each in (cell, value))
    except ValueError:
        return False
    if first.is_integer() and second.is_integer():
        return first == second
    # A spreadsheet's sum may differ from the typed number in its last digits.
    return f"{first:.12g}" == f"{second:.12g}"
