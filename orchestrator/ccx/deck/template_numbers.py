"""Keeps a template's whole numbers, comparisons and formats true to the values in the table of results.

The table shows 12 digits. So 0.3 / 0.1 appears there as 3, although Python holds 2.9999999999999996.
"""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from jinja2.filters import do_round

from orchestrator.base.errors import SolveError

_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_WHOLE_FORMAT = re.compile(r"%(?:\(\w+\))?[-+ 0-9.]*[diu]")
# The relative change by a format that gets a note. Formats like %g keep six digits, and pass.
_PARAMETER_CHANGE = 1e-5
_COMPUTED_CHANGE = 1e-2
_NEARLY_ZERO = 1e-13  # such as the cosine of a right angle, times a radius


def as_shown(value: Any) -> Any:
    """Return a float as the table shows it, and any other value as it is."""
    if isinstance(value, float):
        return float(f"{value:.12g}")
    return value


def floor(value: float) -> int:
    return math.floor(as_shown(value))


def ceil(value: float) -> int:
    return math.ceil(as_shown(value))


def rounded(value: float, precision: int = 0, method: Any = "common") -> float:
    """Jinja's `round`, with the step between two results placed as for the number in the table."""
    if method in ("floor", "ceil"):
        scale = 10**precision
        return do_round(as_shown(value * scale), 0, method) / scale
    exact, shown = do_round(value, precision, method), do_round(as_shown(value), precision, method)
    if as_shown(exact) == as_shown(shown):
        return exact
    return shown


def divide(left: Any, right: Any) -> tuple[Any, Any]:
    """Return `left // right` and `left % right`. 0.3 holds 0.1 three times, with nothing left."""
    if isinstance(left, float) or isinstance(right, float):
        times = as_shown(left / right)
        if times.is_integer():
            return times, 0.0
    return divmod(left, right)


def to_float(value: Any, default: float | None = None) -> float:
    """Jinja's `float`, which would turn a text that is no number into 0."""
    try:
        return float(value)
    except (TypeError, ValueError):
        if default is None:
            raise SolveError(f"{value!r:.40} is not a number") from None
        return default


class NumberWatch:
    """Converts and formats the numbers of one case, and keeps `notes` on those that this changes."""

    def __init__(self, variables: Mapping[str, Any]) -> None:
        # By identity, since a computed number may equal a parameter by chance.
        self._names = {id(value): name for name, value in variables.items()}
        self.notes: set[str] = set()

    def to_int(self, value: Any, default: int | None = None, base: int = 10) -> int:
        """Jinja's `int`, which would cut 2.9999999999999996 to 2."""
        if isinstance(value, int):
            return int(value)
        if base != 10:
            return int(value, base)
        number = as_shown(to_float(value, default))
        if number != int(number):
            if name := self._names.get(id(value)):
                raise SolveError(
                    f"{name} is {number:.12g}, and | int would cut it to {int(number)}. Give it whole "
                    f"values, or write floor({name}) or {name} | round | int if that is meant"
                )
            self.notes.add("the template cuts a fraction off with | int. Write floor(...) if that is meant")
        return int(number)

    def percent_format(self, pattern: str, values: Any) -> str:
        """Return `pattern % values`."""
        if not isinstance(values, tuple | dict):
            values = (values,)
        given = list(values.values() if isinstance(values, dict) else values)
        if _WHOLE_FORMAT.search(pattern):
            written = [_whole_if_shown_so(each) for each in given]
            values = dict(zip(values, written, strict=True)) if isinstance(values, dict) else tuple(written)
        text: str = pattern % values
        self.compare(text, given)
        return text

    def compare(self, text: str, values: Iterable[Any]) -> None:
        """Note each of the values that the text of a format does not hold."""
        written = [float(each) for each in _NUMBER.findall(text)]
        for value in values:
            if not written or not isinstance(value, float) or abs(value) < _NEARLY_ZERO:
                continue
            change = min(abs(each / abs(value) - 1) for each in written)
            name = self._names.get(id(value))
            if name and change > _PARAMETER_CHANGE:
                self.notes.add(f"a format in the template rounds {name}, so the deck differs from the table")
            elif change > _COMPUTED_CHANGE:
                self.notes.add("a format in the template changes a number by more than 1 %")


def _whole_if_shown_so(value: Any) -> Any:
    if isinstance(value, float) and as_shown(value).is_integer():
        return as_shown(value)
    return value
