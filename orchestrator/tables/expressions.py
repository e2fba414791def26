"""What a user asks of each row of a table: the "= expressions" of a study, and --where COLUMN=VALUE."""

import math
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from os import PathLike
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError


def expression(text: str, key: str) -> Expression:
    try:
        return Expression(text.strip().removeprefix("=").strip())
    except SurrogateError as error:
        raise InputError(f"'{key}': {error}") from None


def in_order(expressions: dict[str, Expression]) -> dict[str, Expression]:
    needs = {name: sorted(each.names & expressions.keys()) for name, each in expressions.items()}
    try:
        return {name: expressions[name] for name in TopologicalSorter(needs).static_order()}
    except CycleError as error:
        raise InputError(f"these names are defined in a circle: {' -> '.join(error.args[1])}.") from None


def evaluate(formula: Expression, frame: pd.DataFrame) -> np.ndarray:
    """Return one value per row, and NaN where an operand is empty or no number, or the result infinite."""
    columns = {
        name: frame[name].to_numpy(dtype=object)
        if name in formula.text_names
        else pd.to_numeric(frame[name], errors="coerce").to_numpy(dtype=float)
        for name in formula.names
    }
    try:
        values = np.broadcast_to(formula.evaluate(columns), len(frame)).astype(float)
    except SurrogateError as error:
        raise InputError(str(error)) from None
    return np.where(np.isfinite(values), values, math.nan)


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
