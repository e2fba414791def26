"""What the comparison with one source gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pandas as pd

from orchestrator.validation.published import Comparison, Deviation

# Where expected values come from: a paper, a closed form, or the second implementation.
Origin = Literal["Published", "Exact", "Second"]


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
