"""How columns and values are written on a chart, and which values count as round."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, MaxNLocator

from orchestrator.study.file.chart_spec import ChartSpec

EMPTY = "(empty)"


def number(value: Any, digits: int = 6) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return EMPTY
    if value and not 1e-5 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return np.format_float_positional(value + 0.0, digits, fractional=False, trim="-")


def listing(items: Iterable[str], most: int = 8) -> str:
    words = list(items)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def round_values(low: float, high: float, most: int, log: bool = False) -> list[float]:
    """Return up to `most` evenly spread round numbers between `low` and `high`."""
    if low == high:
        return [low]
    if log and low > 0 and high > 10 * low:
        ticks = LogLocator(subs=(1, 2, 5) if high < 1e5 * low else (1,), numticks=99).tick_values(low, high)
    else:
        ticks = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    slack = 1e-9 * (high - low)
    values = [float(f"{tick:.12g}") if abs(tick) > min(slack, abs(low) / 2) else 0.0 for tick in ticks]
    return [value for value in values if low - slack <= value <= high + slack] or [(low + high) / 2]


def round_middle(values: pd.Series) -> float:
    """Return a round number near the median."""
    middle, spread = values.median(), values.quantile(0.9) - values.quantile(0.1)
    return float(round(middle, -math.floor(math.log10(spread / 3)))) + 0.0 if spread > 0 else float(middle)


class ColumnWords:
    """Names and units of the columns of one chart."""

    def __init__(
        self, spec: ChartSpec, units: Mapping[str, str], design_levels: Mapping[str, str] | None = None
    ) -> None:
        self._labels = dict(spec.labels)
        self.units = {column: "" if unit == "-" else unit for column, unit in {**units, **spec.units}.items()}
        for column, level in (design_levels or {}).items():
            self._labels[column] = f"{self.name(column)}, {level} value"

    def name(self, column: str) -> str:
        """Return the user's label, or the column's name less the unit that it may end with."""
        return self._labels.get(column, column.removesuffix("_kN") if self.unit(column) == "kN" else column)

    def names(self, columns: Iterable[str]) -> str:
        return listing(map(self.name, columns))

    def unit(self, column: str) -> str:
        return self.units.get(column, "")

    def heading(self, column: str, label: str | None = None) -> str:
        """Return the name with its unit, unless the user's label gives the unit already."""
        text, unit = self.name(column) if label is None else label, self.unit(column)
        given = f"[{unit}]" in text or f"({unit})" in text or text.endswith(f", {unit}")
        return f"{text} [{unit}]" if unit and text and not given else text

    def value(self, column: str, value: Any) -> str:
        return value if isinstance(value, str) else f"{number(value)} {self.unit(column)}".strip()

    def settings(self, values: Mapping[str, Any]) -> str:
        return ", ".join(f"{self.name(key)} = {self.value(key, value)}" for key, value in values.items())

    def extent(self, column: str, values: pd.Series) -> str:
        """Return the name followed by the range that `values` cover."""
        if not pd.api.types.is_numeric_dtype(values):
            return self.name(column)
        ends = f"{number(values.min(), 3)} to {number(values.max(), 3)} {self.unit(column)}".strip()
        return f"{self.name(column)} ({ends})"
