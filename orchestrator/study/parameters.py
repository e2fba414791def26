"""Sorts the entries of [parameters] into levels, sampled ranges and expressions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from orchestrator.beams.inputs import Parameter
from orchestrator.study.sampling import MOST_CASES, stretch
from orchestrator.study.schema import Range, validated
from surrogates.errors import SurrogateError
from surrogates.expression import Expression


@dataclass
class Parameters:
    """A fixed value is a list of one level. `derived` is in an order in which it can be computed."""

    levels: dict[str, list[Any]] = field(default_factory=dict)
    sampled: dict[str, Range] = field(default_factory=dict)
    derived: dict[str, Expression] = field(default_factory=dict)


def read_parameters(table: Mapping[str, Any], known: Mapping[str, Parameter]) -> Parameters:
    """Sort the table's entries. Those that the model knows must be of the kind that it reads."""
    parameters = Parameters()
    for name, entry in table.items():
        key = f"parameters.{name}"
        choices = known[name].choices if name in known else ()
        for word in (entry if isinstance(entry, list) else [entry]) if choices else ():
            if word not in choices:
                raise InputError(f"'{key}' cannot be {word!r}. {suggestion(str(word), choices)}")
        if isinstance(entry, dict):
            limits = validated(Range, entry, ("parameters", name))
            if limits.steps is None:
                parameters.sampled[name] = limits
            elif limits.steps > MOST_CASES:
                raise InputError(f"'{key}' has more steps than the limit of {MOST_CASES:,} cases.")
            else:
                parameters.levels[name] = stretch(np.linspace(0, 1, limits.steps), limits).tolist()
        elif _is_expression(entry):
            parameters.derived[name] = expression(entry, key)
        else:
            parameters.levels[name] = _levels(entry, key, name in known and not choices)
    parameters.derived = in_order(parameters.derived)
    return parameters


def _is_expression(entry: Any) -> bool:
    return isinstance(entry, str) and entry.lstrip().startswith("=")


def _levels(entry: Any, key: str, numeric: bool) -> list[Any]:
    levels = entry if isinstance(entry, list) else [entry]
    if not levels:
        raise InputError(f"'{key}' is an empty list. Give at least one value.")
    for value in levels:
        if _is_expression(value):
            raise InputError(
                f"'{key}': a list cannot hold expressions. List a ratio and derive this from it."
            )
        if isinstance(value, str) and numeric:
            raise InputError(
                f"'{key}' is the text {value!r}. Write a number without quotes or unit, "
                'or an expression that starts with =, as in "= 0.3 * depth".'
            )
        if not isinstance(value, str) and not (type(value) in (int, float) and abs(value) < 1e300):
            raise InputError(f"'{key}': {value!r:.40} is not a finite number.")
    if len({isinstance(value, str) for value in levels}) > 1:
        raise InputError(f"'{key}' mixes numbers and text. Use one kind.")
    return levels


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
