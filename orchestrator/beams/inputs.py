"""The parameters of one case, read with checks that name what is wrong."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from orchestrator.base.errors import InvalidCase


class Parameter(NamedTuple):
    """One name that a beam model reads. `default` applies where the study does not give the name.

    With `choices` it is one of those words, by default the first, and otherwise a number.
    """

    unit: str
    default: float | None = None
    choices: tuple[str, ...] = ()


class IncompleteCase(InvalidCase):
    """A name is missing, or two that exclude each other are given."""


def is_blank(value: Any) -> bool:
    return value is None or value != value


class Inputs:
    """A case's values by name. A name is absent, or blank (an empty cell), or given.

    A blank never falls back on a default: a forgotten `hole_offset` must not give a central hole.
    """

    def __init__(self, values: Mapping[str, Any], parameters: Mapping[str, Parameter]) -> None:
        self._values = values
        self._parameters = parameters

    def given(self, *names: str) -> list[str]:
        values = self._values
        return [name for name in names if name in values and not is_blank(values[name])]

    def blank(self, *names: str) -> list[str]:
        return [name for name in names if name in self._values and is_blank(self._values[name])]

    def stated(self, name: str) -> bool:
        """Tell whether the name is there at all, so that reading it gives its value or refuses a blank."""
        return name in self._values

    def number(self, name: str, default: float | None = None) -> float:
        if name not in self._values:
            value = self._parameters[name].default if default is None else default
            if value is None:
                raise IncompleteCase(f"{name} is not given")
            return value
        value = self._values[name]
        # Nearly every value passes here, and a large design reads millions.
        if type(value) in (float, int) and 1e-12 <= abs(value) <= 1e15:
            return float(value)
        if is_blank(value):
            raise InvalidCase(f"{name} has no value")
        if isinstance(value, str | bool) or not math.isfinite(value):
            raise InvalidCase(f"{name} must be a number, not {value!r}")
        if value and not 1e-12 <= abs(value) <= 1e15:
            raise InvalidCase(f"{name} = {value:g} is outside the range of sizes 1e-12 to 1e15")
        return float(value)

    def choice(self, name: str) -> str:
        choices = self._parameters[name].choices
        value = self._values.get(name, choices[0])
        if value not in choices:
            given = "has no value" if is_blank(value) else f"is {value!r}"
            raise InvalidCase(f"{name} {given}, but must be one of: {', '.join(choices)}")
        return value

    def positive(self, name: str, default: float | None = None) -> float:
        value = self.number(name, default)
        if value <= 0:
            raise InvalidCase(f"{name} must be positive, not {value:g}")
        return value

    def not_negative(self, name: str, default: float | None = None) -> float:
        value = self.number(name, default)
        if value < 0:
            raise InvalidCase(f"{name} cannot be negative, but is {value:g}")
        return value
