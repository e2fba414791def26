"""One computed value beside the published one."""

import csv
from importlib.resources import files
from typing import NamedTuple

import pandas as pd


class Comparison(NamedTuple):
    """`tolerance` is the largest difference allowed, in the unit of the values.

    Where the source gives a range, it runs from `least` to `published`, and no tolerance widens it.
    """

    what: str
    computed: float
    published: float
    tolerance: float
    least: float | None = None

    @property
    def agrees(self) -> bool:
        if self.least is None:
            return bool(abs(self.computed - self.published) <= self.tolerance)
        return bool(self.least <= self.computed <= self.published)


class Deviation(NamedTuple):
    """A published value that is known not to be met. It is always shown, and never counts as agreeing.

    `bound` is the least and the most that the computed value may be. The reason explains no other value.
    """

    what: str
    computed: float
    published: float
    reason: str
    bound: tuple[float, float]

    @property
    def within_bound(self) -> bool:
        least, most = self.bound
        return bool(least <= self.computed <= most)


def within(share: float, what: str, computed: float, published: float) -> Comparison:
    """Return a comparison whose tolerance is a share of the published value."""
    return Comparison(what, computed, published, share * abs(published))


def between(least: float, most: float, what: str, computed: float) -> Comparison:
    """Return a comparison with a published range."""
    return Comparison(what, computed, most, 0.0, least)


def read_rows(name: str) -> list[dict[str, str]]:
    """Return the rows of one of this package's data files."""
    return list(csv.DictReader((files(__package__) / name).read_text(encoding="utf-8").splitlines()))


def read_frame(name: str) -> pd.DataFrame:
    """Return one of this package's data files."""
    with (files(__package__) / name).open(encoding="utf-8") as file:
        return pd.read_csv(file)
