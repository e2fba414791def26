"""A slice through the inputs of a study: the value of every input at each position on one curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from orchestrator.base.errors import InputError
from orchestrator.charts.cases import ChartCases, determined, is_number, varying
from orchestrator.charts.expressions import Values, complete, invert
from orchestrator.charts.route import FreeColumns


@dataclass
class Slice:
    """An input is a constant, or it is adjusted to set an axis or a setting, or it follows an axis."""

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
            return complete(derived, known)

        start = {self.drivers[column]: self.solved[self.drivers[column]].median() for column in to_meet}
        values = compute(invert(compute, to_meet, start, len(places)))
        return {name: np.broadcast_to(value, len(places)) for name, value in values.items()}

    def conditions(self) -> dict[str, Any]:
        """Return the columns that have one value all along the curve."""
        derived = self.cases.derived
        direct = {column: value for column, value in self.settings.items() if column not in derived}
        values = complete(derived, self.constants | direct)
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
