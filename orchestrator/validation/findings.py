"""What the comparison with a source gives: computed values beside the published ones in data/."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Literal, NamedTuple

import pandas as pd

# Where expected values come from: a paper, a closed form, or the second implementation.
Origin = Literal["Published", "Exact", "Second"]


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
    """Return the rows of one of the files in data/."""
    return list(csv.DictReader((files(__package__) / "data" / name).read_text(encoding="utf-8").splitlines()))


def read_frame(name: str) -> pd.DataFrame:
    """Return one of the files in data/."""
    with (files(__package__) / "data" / name).open(encoding="utf-8") as file:
        return pd.read_csv(file)


class Check(NamedTuple):
    """Comparisons of one kind. Differences are summed up in `unit`, or in per cent where it is None.

    `deviations` are the values of the same kind that are known not to be met.
    """

    title: str
    rows: list[Comparison]
    unit: str | None = None
    expected: Origin = "Published"
    deviations: Sequence[Deviation] = ()

    @property
    def met(self) -> int:
        return sum(row.agrees for row in self.rows)

    @property
    def total(self) -> int:
        return len(self.rows) + len(self.deviations)


class Listing(NamedTuple):
    """A table that informs and cannot miss."""

    title: str
    frame: pd.DataFrame


@dataclass
class Findings:
    """Only `checks` can miss. `ratios` holds tables of predicted over tested, as `ratios.by_series` gives."""

    checks: list[Check] = field(default_factory=list)
    ratios: list[pd.DataFrame] = field(default_factory=list)
    listings: dict[str, Listing] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.checks += other.checks
        self.ratios += other.ratios
        self.listings |= other.listings
        self.remarks += other.remarks

    @property
    def comparisons(self) -> list[Comparison]:
        return [row for check in self.checks for row in check.rows]

    @property
    def deviations(self) -> list[Deviation]:
        return [row for check in self.checks for row in check.deviations]

    @property
    def misses(self) -> list[Comparison | Deviation]:
        """The values outside their tolerance, and the deviations outside their bound."""
        outside = [row for row in self.comparisons if not row.agrees]
        drifted = [row for row in self.deviations if not row.within_bound]
        return [*outside, *drifted]
