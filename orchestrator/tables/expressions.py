"""The "= expressions" of a study, computed for every row of a table."""

import math
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from surrogates.errors import SurrogateError
from surrogates.expression import Expression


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
