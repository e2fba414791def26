"""A doubt about units, as studies and the design check raise it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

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
