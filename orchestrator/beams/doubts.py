"""A doubt about units, as studies and the design check raise it."""

from collections.abc import Iterable
from typing import NamedTuple

MARK = "CHECK THE UNITS"


class Doubt(NamedTuple):
    """A value that was most likely typed in another unit than `unit`, in which it is read."""

    name: str
    value: float
    unit: str

    @property
    def read_as(self) -> str:
        return f"is read as {self.value:g} {self.unit}"


def doubts_in_words(doubts: Iterable[Doubt]) -> str:
    readings = ", ".join(f"{doubt.name} {doubt.read_as}" for doubt in doubts)
    return f"{MARK}: {readings}"
