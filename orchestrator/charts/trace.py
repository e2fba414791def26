"""One curve or surface of a fit: its values, its band, its gaps and its range of validity."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from orchestrator.charts.cases import is_number, varying
from orchestrator.charts.expressions import Values, complete, invert
from orchestrator.charts.models import CurveSource
from orchestrator.charts.route import FreeColumns
from orchestrator.charts.slice import Slice
from surrogates import Fit
from surrogates.expression import Expression

# Such a case may still get a value, so a curve is only marked near it, and not broken.
UNFINISHED = ("failed", "pending")


@dataclass
class FittedCurve:
    """A fit along a slice. On a contour chart it is a surface."""

    keys: dict[str, Any]  # the values of its panel and its line
    source: CurveSource
    fit: Fit
    slice: Slice
    free: FreeColumns
    rows: pd.DataFrame  # the cases of every status at its levels

    def at(self, places: pd.DataFrame) -> pd.DataFrame:
        """Return `places`, which has x and for a surface y, with the columns of a `ChartSeries.curve`."""
        spec, inputs = self.slice.cases.spec, self.slice.inputs_at(places)
        points = pd.DataFrame({name: inputs[name] for name in self.fit.inputs})
        estimate = self.fit.predict(points)
        value = self._plotted(inputs, estimate["predicted"].to_numpy())
        columns = {"value": value}
        if spec.band:
            ends = [self._plotted(inputs, end) for end in self.fit.interval(points, spec.band)]
            columns |= {"lower": np.minimum(*ends), "upper": np.maximum(*ends)}

        fault = self._nearest_fault(inputs)
        valid = estimate["in_range"].to_numpy() & (fault == "") & self._among_cases(inputs)
        drawn = np.isfinite(value) & np.isin(fault, ["", *UNFINISHED])
        drawn &= self._selected(inputs, value) & self.on_axes(inputs, places)
        if spec.y_log and not spec.z:
            drawn &= value > 0
        if spec.outside == "hide":
            drawn &= valid
        with_gaps = {
            name: np.where(drawn & np.isfinite(each), each, np.nan) for name, each in columns.items()
        }
        return places.assign(**with_gaps, inside=valid & drawn)

    def _plotted(self, inputs: Values, target: np.ndarray) -> np.ndarray:
        """Turn values of the fit's target into values of the plotted column."""
        derived, known = self.slice.cases.derived, {self.fit.target: target}
        if result := self.source.through:
            start = {result: self.slice.solved[result].median()}
            known = invert(lambda guess: complete(derived, inputs | guess), known, start, len(target))
        return np.asarray(complete(derived, inputs | known)[self.source.plotted], dtype=float)

    def _selected(self, inputs: Values, value: np.ndarray) -> np.ndarray:
        """Return which points meet `where`. Its conditions on levels were met by the choice of cases."""
        cases = self.slice.cases
        known = complete(cases.derived, inputs | {self.source.plotted: value})
        selected = np.ones(len(value), dtype=bool)
        for condition in map(Expression, cases.spec.where):
            roots = cases.roots(*condition.names)
            changes = roots & self.free.inputs or any(map(cases.is_result, roots - set(inputs)))
            if changes and condition.names <= set(known):
                selected &= condition.evaluate(known) != 0
        return selected

    def on_axes(self, inputs: Values, places: pd.DataFrame) -> np.ndarray:
        """Return which places the inputs can reach."""
        spec, reached = self.slice.cases.spec, np.ones(len(places), dtype=bool)
        for name, axis, asked in zip("xy", spec.axes, (spec.x_range, spec.y_range), strict=False):
            reached &= np.isclose(inputs.get(axis, np.nan), places[name], rtol=1e-7, atol=1e-12)
            # Unless the user asks for more, a derived axis ends where the input behind it ends.
            driver = self.slice.drivers.get(axis, axis)
            if driver != axis and not asked:
                reached &= ~self._beyond_cases(driver, inputs[driver])
                low, high = self.fit.limits(driver) if driver in self.fit.inputs else (-np.inf, np.inf)
                reached &= (low <= inputs[driver]) & (inputs[driver] <= high)
        return reached

    def _among_cases(self, inputs: Values) -> np.ndarray:
        """Return which points have every number within the range of the solved cases."""
        solved = self.slice.solved
        numbers = [name for name in inputs if name in solved and is_number(solved[name])]
        return ~np.any([self._beyond_cases(name, inputs[name]) for name in numbers], axis=0)

    def _beyond_cases(self, name: str, value: np.ndarray) -> np.ndarray:
        low, high = self.slice.cases.covered_range(name, self.slice.solved)
        tolerance = 1e-8 * max(abs(low), abs(high))
        return np.asarray((value < low - tolerance) | (value > high + tolerance))

    def _nearest_fault(self, inputs: Values) -> np.ndarray:
        """Return for each point the status of the nearest case if that has no value, and otherwise ''."""
        size, solved = len(next(iter(inputs.values()))), self.slice.solved
        names = varying(self.rows, sorted(set(self.slice.drivers.values())))
        faulty = self.rows.drop(index=solved.index).dropna(subset=names)
        if faulty.empty or not names:
            return np.full(size, "", dtype=object)
        span = (self.rows[names].max() - self.rows[names].min()).replace(0, 1).to_numpy()
        points = np.nan_to_num(np.column_stack([inputs[name] for name in names]) / span)
        to_solved = KDTree(solved[names].dropna() / span).query(points)[0]
        to_faulty, which = KDTree(faulty[names] / span).query(points)
        return np.where(to_faulty < to_solved - 1e-9, faulty["status"].to_numpy(dtype=object)[which], "")
