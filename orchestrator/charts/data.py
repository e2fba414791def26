"""What goes into a chart, the numbers that are drawn, and what comes out."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.models.interface import RuleValues
from surrogates import Fit
from surrogates.support.expression import Expression


@dataclass
class ClosedForms:
    """The columns of results that rules give, and a function that gives them at any values of `inputs`."""

    columns: Collection[str] = ()
    inputs: Collection[str] = ()
    evaluate: Callable[[pd.DataFrame], Mapping[str, RuleValues]] = lambda points: {}


@dataclass
class ChartData:
    """The results of a study, and enough of its design to tell which cases may be joined."""

    results: pd.DataFrame
    units: Mapping[str, str] = field(default_factory=dict)
    fits: Mapping[str, Fit] = field(default_factory=dict)
    varied: Collection[str] = ()  # independent inputs that take more than one value
    sampled: Collection[str] = ()  # those of them that are sampled rather than set to levels
    derived: Mapping[str, Expression] = field(default_factory=dict)  # in the order of evaluation
    base: Path = Path()  # tables of test points are looked for here
    fixed: Mapping[str, Any] = field(default_factory=dict)  # inputs with one value in the whole study
    shear_capacities: Collection[str] = ()  # the columns in which criteria give a shear capacity
    basis: Callable[[Collection[str]], str] = lambda columns: ""  # says what kind of values columns hold
    rules: ClosedForms = field(default_factory=ClosedForms)


@dataclass
class DrawnChart:
    """The files of a chart, and the remarks printed beneath it."""

    files: list[Path]
    notes: list[str]
    caption: str = ""  # the remarks, if the picture does not hold them


@dataclass
class ChartSeries:
    """One curve, or on a contour chart one surface.

    Every frame has the columns `x` and `value`, and on a contour chart `y`. `curve` and `table` also have
    `inside` (False beyond the range of validity), and with a band `lower` and `upper`. An empty `value` in
    `curve` is a gap. The `curve` of a surface is a full grid in which x changes fastest.
    """

    target: str
    keys: dict[str, Any]  # what tells this series from the others
    conditions: dict[str, Any]  # every input that has one value all along it, or one pd.Interval
    source: str
    table: pd.DataFrame
    curve: pd.DataFrame | None = None
    solved: pd.DataFrame | None = None
    nearby: pd.DataFrame | None = None  # solved cases close to a fit's slice, but not on it
    followers: pd.DataFrame | None = None  # the inputs that change along a curve, indexed by x


@dataclass
class OverlayPoints:
    """Test points of one table that share a panel and a look."""

    label: str
    points: pd.DataFrame
    panel: tuple[Any, ...]
    series: ChartSeries | None  # the curve that they belong to, if there is exactly one
    foreign: bool = False  # their conditions are those of no curve in the panel


@dataclass
class Plot:
    """All the numbers and remarks of a chart, before anything is drawn."""

    series: list[ChartSeries]
    panel_keys: list[str]
    line_keys: list[str]
    held: dict[str, Any]
    notes: list[str]
    fitted: bool = False
    tied: list[str] = field(default_factory=list)  # further inputs that differ between the series
    marks: list[OverlayPoints] = field(default_factory=list)
    quantity: str = ""  # a name for all plotted columns together, if they have one
    design_levels: dict[str, str] = field(default_factory=dict)  # of the columns with a factor from tests
    rules: list[ChartSeries] = field(default_factory=list)  # drawn beside the series; no test belongs to them

    @property
    def series_and_rules(self) -> list[ChartSeries]:
        return [*self.series, *self.rules]

    def panel_of(self, series: ChartSeries) -> tuple[Any, ...]:
        return tuple(series.keys[key] for key in self.panel_keys)

    def line_of(self, series: ChartSeries) -> tuple[Any, ...]:
        return tuple(series.keys[key] for key in self.line_keys)

    @property
    def panels(self) -> list[tuple[Any, ...]]:
        return list(dict.fromkeys(map(self.panel_of, self.series)))
