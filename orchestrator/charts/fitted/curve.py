"""One curve or surface of a fit: its slice through the inputs, and its values, band and gaps along that."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.spatial import KDTree

from orchestrator.base.errors import InputError
from orchestrator.charts.fitted.curve_source import CurveSource
from orchestrator.charts.fitted.free_columns import FreeColumns
from orchestrator.charts.select.cases import ChartCases, determined, is_number, varying
from surrogates import Fit
from surrogates.support.derived import Values, invert, with_derived
from surrogates.support.expression import Expression


@dataclass
class Slice:
    """The value of every input at each position on one curve.

    An input is a constant, or it is adjusted to set an axis or a setting, or it follows an axis.
    """

    cases: ChartCases
    solved: pd.DataFrame  # the cases that are drawn with this curve
    constants: dict[str, Any]
    settings: dict[str, float]  # columns that are set to one value all along the curve
    drivers: dict[str, str]  # for each axis and setting, the input that is adjusted to set it
    followers: dict[str, tuple[str, PchipInterpolator]]  # the input that each follows, and how

    def inputs_at(self, places: pd.DataFrame) -> Values:
        """Return every column that follows from the positions x, and y of a contour chart."""
        derived = self.cases.derived
        given: Values = dict(self.settings)
        for name, axis in zip("xy", self.cases.spec.axes, strict=False):
            given[axis] = places[name].to_numpy()
        direct = {column: value for column, value in given.items() if column not in derived}
        to_meet = {column: given[column] for column in given if column in derived and column in self.drivers}

        def compute(adjusted: Values) -> Values:
            known = self.constants | direct | adjusted
            known |= {name: follow(known[leader]) for name, (leader, follow) in self.followers.items()}
            return with_derived(derived, known)

        start = {self.drivers[column]: self.solved[self.drivers[column]].median() for column in to_meet}
        values = compute(invert(compute, to_meet, start, len(places)))
        return {name: np.broadcast_to(value, len(places)) for name, value in values.items()}

    def conditions(self) -> dict[str, Any]:
        """Return the columns that have one value all along the curve."""
        derived = self.cases.derived
        direct = {column: value for column, value in self.settings.items() if column not in derived}
        values = with_derived(derived, self.constants | direct)
        computed = {name: np.asarray(value).item() for name, value in values.items()}
        return self.cases.conditions(self.solved) | computed | self.settings

    def limits(self) -> list[tuple[float, float]]:
        """Return where the curve starts and ends on each axis."""
        spec, limits = self.cases.spec, []
        for axis, asked in zip(spec.axes, (spec.x_range, spec.y_range), strict=False):
            if asked and axis in self.drivers:
                limits.append(asked)
            else:
                limits.append((self.solved[axis].min(), self.solved[axis].max()))
        return limits

    def distances(self, widths: dict[str, float]) -> pd.Series:
        """Return how far each solved case is from the slice, in units of each setting's width."""
        largest = np.zeros(len(self.solved))
        for column, width in widths.items():
            distance = (self.solved[column] - self.settings[column]).abs() / width
            largest = np.maximum(largest, distance.to_numpy())
        return pd.Series(largest, self.solved.index)


def slice_through(
    free: FreeColumns, solved: pd.DataFrame, settings: dict[str, float], needs: set[str], stepped: list[str]
) -> Slice:
    """Return the slice of one curve. Its fit `needs` some inputs; those in `stepped` have levels."""
    cases, spec = free.cases, free.cases.spec
    moving = varying(solved, stepped)
    used = needs | cases.roots(*spec.axes, *settings, *cases.held, *spec.families)
    not_set = used - free.inputs - set(free.drivers)
    constants = {root: solved[root].iloc[0] for root in not_set.difference(varying(solved, not_set))}

    settings = dict(settings)
    drivers = {column: free.drivers.get(column, column) for column in settings}
    for axis in spec.axes:
        if axis in free.drivers:
            drivers[axis] = free.drivers[axis]
        elif numbers := [
            root for root in _unused(moving, cases.roots(axis), drivers) if is_number(solved[root])
        ]:
            drivers[axis] = numbers[0]
    # A derived value that the chart states must hold between the cases too, so an input is adjusted for it.
    for column in [*cases.held, *spec.families]:
        roots = _unused(moving, cases.roots(column), drivers)
        if roots and column in cases.derived and column not in drivers:
            settings[column] = solved[column].iloc[0]
            drivers[column] = roots[0]
    return Slice(cases, solved, constants, settings, drivers, _followers(solved, moving, drivers, spec.axes))


def _unused(moving: list[str], roots: set[str], drivers: dict[str, str]) -> list[str]:
    """Return those of `roots` that change along the curve and do not set another column yet."""
    return [name for name in moving if name in roots and name not in drivers.values()]


def _followers(
    solved: pd.DataFrame, moving: list[str], drivers: dict[str, str], axes: list[str]
) -> dict[str, tuple[str, PchipInterpolator]]:
    """Interpolate the inputs that a table of cases changes together with an axis."""
    leaders = [drivers[axis] for axis in axes if axis in drivers]
    followers = {}
    for name in moving:
        if name in drivers.values():
            continue
        for leader in leaders:
            pairs = solved[[leader, name]].drop_duplicates(leader).sort_values(leader)
            if is_number(pairs[name]) and pairs.notna().all(axis=None) and determined(solved, name, [leader]):
                followers[name] = leader, PchipInterpolator(pairs[leader], pairs[name])
                break
        else:
            raise InputError(
                f"'{name}' changes along a curve in a way that a fit cannot follow. "
                "Hold it, or use it for 'lines'"
            )
    return followers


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
        estimate = self.fit.predict(points, with_std=False)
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
            known = invert(lambda guess: with_derived(derived, inputs | guess), known, start, len(target))
        return np.asarray(with_derived(derived, inputs | known)[self.source.plotted], dtype=float)

    def _selected(self, inputs: Values, value: np.ndarray) -> np.ndarray:
        """Return which points meet `where`. Its conditions on levels were met by the choice of cases."""
        cases = self.slice.cases
        known = with_derived(cases.derived, inputs | {self.source.plotted: value})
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
