"""Sorts the entries of [parameters] into listed values, sampled ranges, distributions and expressions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.toml import validated
from orchestrator.beams.inputs import Parameter
from orchestrator.study.file.schema import Distribution, Range, is_expression
from orchestrator.tables.expressions import expression, in_order
from surrogates.support.expression import Expression

MOST_CASES = 2_000_000


@dataclass
class Parameters:
    """A fixed value is a list of one. `derived` is in an order in which it can be computed."""

    listed: dict[str, list[Any]] = field(default_factory=dict)
    sampled: dict[str, Range] = field(default_factory=dict)
    derived: dict[str, Expression] = field(default_factory=dict)
    distributions: dict[str, Distribution] = field(default_factory=dict)

    @property
    def dimensions(self) -> list[str]:
        """The names that the design's method samples: the ranges and the distributions."""
        return [*self.sampled, *self.distributions]


def read_parameters(table: Mapping[str, Any], known: Mapping[str, Parameter]) -> Parameters:
    """Sort the table's entries. Those that the model knows must be of the kind that it reads."""
    parameters = Parameters()
    for name, entry in table.items():
        key = f"parameters.{name}"
        choices = known[name].choices if name in known else ()
        if choices:
            _check_choices(entry, key, choices)
        if isinstance(entry, dict) and entry.keys() & Distribution.model_fields.keys():
            parameters.distributions[name] = validated(Distribution, entry, ("parameters", name))
        elif isinstance(entry, dict):
            limits = validated(Range, entry, ("parameters", name))
            if limits.steps is None:
                parameters.sampled[name] = limits
            elif limits.steps > MOST_CASES:
                raise InputError(f"'{key}' has more steps than the limit of {MOST_CASES:,} cases.")
            else:
                parameters.listed[name] = stretch(np.linspace(0, 1, limits.steps), limits).tolist()
        elif is_expression(entry):
            parameters.derived[name] = expression(entry, key)
        else:
            parameters.listed[name] = _listed(entry, key, name in known and not choices)
    parameters.derived = in_order(parameters.derived)
    return parameters


def _check_choices(entry: Any, key: str, choices: Collection[str]) -> None:
    for word in entry if isinstance(entry, list) else [entry]:
        if word not in choices:
            raise InputError(f"'{key}' cannot be {word!r}. {suggestion(str(word), choices)}")


def _listed(entry: Any, key: str, numeric: bool) -> list[Any]:
    values = entry if isinstance(entry, list) else [entry]
    if not values:
        raise InputError(f"'{key}' is an empty list. Give at least one value.")
    for value in values:
        if is_expression(value):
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
    if len({isinstance(value, str) for value in values}) > 1:
        raise InputError(f"'{key}' mixes numbers and text. Use one kind.")
    return values


def stretch(unit: np.ndarray, limits: Range) -> np.ndarray:
    """Map 0 to 1 onto a range, to the twelve digits that results.csv shows."""
    if limits.scale == "log":
        values = limits.min * (limits.max / limits.min) ** unit
    else:
        values = limits.min + (limits.max - limits.min) * unit
        values[np.abs(values) < 1e-13 * (limits.max - limits.min)] = 0
    return as_shown(values)


def as_shown(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.12g}") for value in values])
