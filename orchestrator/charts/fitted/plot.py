"""The plot of a fit: its curves, the solved cases that belong to them, and the rules beside them."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.charts.data import ChartSeries, Plot
from orchestrator.charts.fitted.curve import FittedCurve, slice_through
from orchestrator.charts.fitted.curve_source import CurveSource, NoUsableFit, choose_sources
from orchestrator.charts.fitted.free_columns import FreeColumns, free_columns
from orchestrator.charts.fitted.notes import ignored_notes, series_notes, source_note
from orchestrator.charts.select.cases import ChartCases, groups, is_number, varying
from orchestrator.charts.select.layout import MOST_LINES, choose_layout, follower_notes
from orchestrator.charts.words import listing, round_middle, round_values
from surrogates.support.derived import with_derived

# A case is shown as nearby if each freely set column is within this share of its range.
NEAR = 0.05
MOST_TABLE_ROWS = 25
CURVE_POINTS, SURFACE_POINTS = 241, 121  # along each axis


def fitted_plot(cases: ChartCases) -> Plot:
    """Return the plot, or raise NoUsableFit. This narrows `cases.rows`."""
    spec = cases.spec
    for column in [*spec.axes, *filter(cases.is_sampled, spec.families)]:
        if not is_number(cases.rows[column]):
            raise NoUsableFit(f"No fit can be drawn over '{column}', which is text.")
    free = free_columns(cases)
    sources = choose_sources(free)
    stepped, hidden = _needed_inputs(free, sources)
    layout = choose_layout(
        cases, free.not_free(spec.families), free.not_free(spec.axes), stepped, solved=False
    )

    finished = cases.rows[cases.rows["status"] == "ok"]
    holds = cases.held_by_fit | {name: round_middle(finished[name]) for name in hidden}
    levels = {column: _levels(cases, column) for column in spec.families if column in free.drivers}
    nearby = {column: NEAR * (finished[column].max() - finished[column].min()) for column in holds | levels}
    curves = []
    for source in sources:
        curves += _curves(free, source, layout.keys, holds, levels, stepped)
    cases.require_values()
    table_places = _table_places(free, curves)
    series = [_series(curve, table_places, nearby) for curve in curves]
    _require_valid_part(cases, series, finished[list(dict.fromkeys([*spec.axes, *nearby]))])

    parts = [curve.slice.solved for curve in curves]
    notes = [source_note(cases, source, curves) for source in sources] + layout.notes
    notes += follower_notes(cases, parts, stepped)
    notes += ignored_notes(free, sources, parts, stepped)
    notes += series_notes(cases, series, nearby)
    plot = Plot(series, layout.panel_keys, layout.line_keys, cases.held | holds, notes, fitted=True)
    plot.design_levels = {
        each.plotted: each.fit.level.name for each in sources if each.fit and each.fit.level
    }
    plot.rules = _rule_series(curves, series)
    plot.notes += _rule_notes(cases, plot.rules)
    return plot


def _needed_inputs(free: FreeColumns, sources: list[CurveSource]) -> tuple[list[str], list[str]]:
    """Return the varied inputs that the curves need: those with levels, and those that nothing sets."""
    cases = free.cases
    needed = cases.roots(*cases.spec.axes, *free.drivers).union(*(source.needs for source in sources))
    needed |= _rule_needs(cases)
    stepped, hidden = [], []
    for name in varying(cases.rows, [column for column in cases.rows if column in needed]):
        if free.has_levels(name):
            stepped.append(name)
        elif name in free.drivers.values():
            continue
        elif name in cases.inputs:
            hidden.append(name)
        else:
            raise InputError(
                f"the curves need '{name}', which the model computes, so its value between the cases is not "
                f"known. Fit '{cases.spec.targets[0]}' over parameters or derived columns instead"
            )
    return stepped, hidden


def _levels(cases: ChartCases, column: str) -> list[float]:
    """Return the values of a free `lines` or `panels`: those of the user, or round ones."""
    spec = cases.spec
    if column in spec.levels:
        if len(spec.levels[column]) > MOST_LINES:
            raise InputError(f"more than {MOST_LINES} 'levels' of '{column}' cannot be told apart")
        return sorted({float(value) for value in spec.levels[column]})
    low, high = cases.drawable(cases.rows, spec.targets[0])[column].agg(["min", "max"])
    most = 6 if column == spec.lines else 4
    for steps in range(most + 1, 1, -1):
        levels = round_values(low, high, steps)
        if len(levels) <= most:
            break
    return levels


def _curves(
    free: FreeColumns,
    source: CurveSource,
    keys: list[str],
    holds: dict[str, float],
    levels: dict[str, list[float]],
    stepped: list[str],
) -> list[FittedCurve]:
    """Return a curve for each group of cases and each combination of the free `levels`."""
    cases, curves = free.cases, []
    needs = source.needs | _rule_needs(cases)
    for group, rows in groups(cases.rows, [key for key in keys if key not in levels]):
        solved = cases.drawable(rows, source.plotted)
        if solved.empty:
            continue
        fit = source.fit_for(cases, solved)
        for values in itertools.product(*levels.values()):
            settings = dict(zip(levels, values, strict=True))
            own_keys = {key: (group | settings)[key] for key in keys}
            own_slice = slice_through(free, solved, holds | settings, needs, stepped)
            curves.append(FittedCurve(own_keys, source, fit, own_slice, free, rows))
    return curves


def _table_places(free: FreeColumns, curves: list[FittedCurve]) -> pd.DataFrame:
    """Return where all curves are tabulated: at the user's values, the solved levels, or round values."""
    cases, spec, axes = free.cases, free.cases.spec, []
    limits = np.array([curve.slice.limits() for curve in curves])
    options = [(spec.table.x, spec.x_range, spec.x_log, 20), (spec.table.y, spec.y_range, spec.y_log, 10)]
    for index, axis in enumerate(spec.axes):
        chosen, asked_range, log, steps = options[index]
        low, high = limits[:, index].min(), limits[:, index].max()
        levels = cases.rows[axis][cases.rows[axis].between(low, high)].unique()
        if not chosen and axis not in free.drivers and len(levels) <= MOST_TABLE_ROWS:
            chosen = levels.tolist()
        if (low, high) != asked_range:
            low, high = cases.covered_range(axis, cases.drawable(cases.rows, spec.targets[0]))
        axes.append(np.unique(chosen or round_values(low, high, steps, log)))
    return _places(axes)


def _places(axes: list[np.ndarray]) -> pd.DataFrame:
    """Return every combination of these values of x and y. x changes fastest."""
    return pd.DataFrame({name: grid.ravel() for name, grid in zip("xy", np.meshgrid(*axes), strict=False)})


def _series(curve: FittedCurve, table_places: pd.DataFrame, nearby: dict[str, float]) -> ChartSeries:
    cases, solved, plotted = curve.slice.cases, curve.slice.solved, curve.source.plotted
    spec, axes = cases.spec, []
    for (low, high), log in zip(curve.slice.limits(), (spec.x_log, spec.y_log), strict=False):
        if spec.z and low == high:
            raise InputError(
                f"contours need cases at several values of both {listing(spec.axes)} in each panel"
            )
        size = SURFACE_POINTS if spec.z else CURVE_POINTS
        spacing = np.geomspace if log else np.linspace
        axes.append(spacing(low, high, size if low < high else 1))
    distance = curve.slice.distances(nearby)
    if curve.fit.level:  # The cases lack the factor, so on this axis they would pass for values at the level.
        solved, distance = solved[:0], distance[:0]
    return ChartSeries(
        plotted,
        curve.keys,
        curve.slice.conditions(),
        curve.source.name,
        table=curve.at(table_places),
        curve=curve.at(_places(axes)),
        solved=cases.points(solved[distance <= 1e-6], plotted),
        nearby=cases.points(solved[(distance > 1e-6) & (distance <= 1)], plotted),
        followers=cases.followers(curve.slice.solved, list(curve.slice.followers)),
    )


def _require_valid_part(cases: ChartCases, series: list[ChartSeries], covered: pd.DataFrame) -> None:
    if not any(each.curve is not None and each.curve["inside"].any() for each in series):
        ranges = listing((cases.words.extent(column, covered[column]) for column in covered), 99)
        raise InputError(
            f"all of it lies outside the range of validity. The cases cover {ranges}; "
            "choose 'hold', 'levels' and the axis ranges within that"
        )


def _rule_needs(cases: ChartCases) -> set[str]:
    """Return the underived columns that the chart's rules may depend on."""
    if not cases.spec.rule:
        return set()
    rules = cases.data.rules
    return {*rules.inputs, *cases.roots(*cases.spec.rule).difference(rules.columns)}


def _rule_series(curves: list[FittedCurve], series: list[ChartSeries]) -> list[ChartSeries]:
    """Return each rule once for every line, at the places of that line's first series."""
    found: dict[tuple[Any, ...], ChartSeries] = {}
    for curve, beside in zip(curves, series, strict=True):
        assert beside.curve is not None
        for column in curve.slice.cases.spec.rule:
            key = (column, *beside.keys.values())
            if key not in found:
                table, line = (_rule_at(curve, each[["x"]], column) for each in (beside.table, beside.curve))
                found[key] = ChartSeries(column, beside.keys, beside.conditions, "rule", table, line)
    return list(found.values())


def _rule_at(curve: FittedCurve, places: pd.DataFrame, column: str) -> pd.DataFrame:
    cases, inputs = curve.slice.cases, curve.slice.inputs_at(places)
    rules = cases.data.rules
    own = cases.roots(column).intersection(rules.columns)
    found = rules.evaluate(pd.DataFrame({name: inputs[name] for name in rules.inputs}, index=places.index))
    known = inputs | {name: found[name].values for name in own}
    value = np.asarray(with_derived(cases.derived, known)[column], dtype=float)
    inside = np.all([found[name].within_limits for name in own], axis=0)
    reached = curve.on_axes(inputs, places)
    drawn = np.isfinite(value) & reached
    if cases.spec.y_log:
        drawn &= value > 0
    if cases.spec.outside == "hide":
        drawn &= inside
    return places.assign(value=np.where(drawn, value, np.nan), inside=inside & drawn, reached=reached)


def _rule_notes(cases: ChartCases, rules: list[ChartSeries]) -> list[str]:
    notes = []
    for column in cases.spec.rule:
        points = pd.concat([each.curve for each in rules if each.target == column and each.curve is not None])
        drawn = points[points["value"].notna()]
        facts = ["is computed along the curves"]
        if not drawn["inside"].any() and len(drawn):
            facts.append("is outside its own limits everywhere on this chart")
        elif not drawn["inside"].all():
            facts.append("is pale where it is outside its own limits")
        if len(drawn) < points["reached"].sum():
            reason = "no value or is outside its own limits" if cases.spec.outside == "hide" else "no value"
            facts.append(f"is not drawn where it has {reason}")
        notes.append(f"The rule {cases.words.name(column)} {listing(facts)}.")
    return notes
