"""The values that describe a beam, read with checks that name what is wrong, and doubts about their units."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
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


class Misfit(InvalidCase):
    """A part does not fit in the beam, and a change of `key` would cure that."""

    def __init__(self, reason: str, key: str = "") -> None:
        super().__init__(reason)
        self.key = key


def is_blank(value: Any) -> bool:
    return value is None or value != value


class Inputs:
    """A case's values by name. A name is absent, or blank (an empty cell), or given.

    A blank never falls back on a default: a forgotten `hole_offset` must not give a central hole.
    """

    def __init__(
        self, values: Mapping[str, Any], parameters: Mapping[str, Parameter], smallest: float = 1e-12
    ) -> None:
        self._values = values
        self._parameters = parameters
        self._smallest = smallest  # of the sizes that are not 0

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
        if value and not self._smallest <= abs(value) <= 1e15:
            raise InvalidCase(f"{name} = {value:g} is outside the range of sizes {self._smallest:g} to 1e15")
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


@dataclass(frozen=True, slots=True)
class BeamTables:
    """Each list is in the order of the file. Where one is empty, the case's parameters describe that part."""

    supports: tuple[Mapping[str, Any], ...] = ()
    loads: tuple[Mapping[str, Any], ...] = ()
    holes: tuple[Mapping[str, Any], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.supports or self.loads or self.holes)


NO_TABLES = BeamTables()


@contextlib.contextmanager
def in_table(kind: str, number: int) -> Iterator[None]:
    """Put the name of a table, such as 'hole.2', in front of the reason why a case cannot exist."""
    try:
        yield
    except InvalidCase as error:
        raise InvalidCase(f"'{kind}.{number}': {error}") from None


MARK = "CHECK THE UNITS"
# A value that is smaller than this, but not 0, was most likely typed in kN, kNm or m.
_LEAST = {
    **dict.fromkeys(("force", "N", "V"), (500, "N")),
    "M": (200_000, "N mm"),
    **dict.fromkeys(("position", "start", "end"), (20, "mm")),
    "hole_offset": (0.5, "mm"),
}


class Doubt(NamedTuple):
    """A value that was most likely typed in another unit than `unit`, in which it is read."""

    name: str
    value: float
    unit: str

    @property
    def read_as(self) -> str:
        return f"is read as {self.value:g} {self.unit}"


def slight_values(table: Mapping[str, Any]) -> list[Doubt]:
    """Return the doubts about the values of one [[load]] or [[hole]], in a beam file or in a study."""
    return [
        Doubt(name, table[name], unit)
        for name, (least, unit) in _LEAST.items()
        if table.get(name) and abs(table[name]) < least
    ]


def doubts_in_words(doubts: Iterable[Doubt]) -> str:
    readings = ", ".join(f"{doubt.name} {doubt.read_as}" for doubt in doubts)
    return f"{MARK}: {readings}"
