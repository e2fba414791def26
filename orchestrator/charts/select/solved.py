"""Plots of the solved cases alone: curves and contours straight through them, or else bare points."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.charts.data import ChartSeries, Plot
from orchestrator.charts.select.cases import ChartCases, group_ids, groups, is_number, matches, varying
from orchestrator.charts.select.layout import (
    MOST_LINES,
    ChartLayout,
    asked_layout,
    choose_levels,
    follower_notes,
)
from orchestrator.charts.words import listing, number, round_values


def solved_plot(cases: ChartCases, layout: ChartLayout) -> Plot | None:
    """Return the plot, or None if the cases do not line up as curves or as a grid."""
    spec = cases.spec
    parts = list(groups(cases.rows, layout.keys))
    designed = _designed_x(cases, layout)
    series, drawn = [], []
    for target in spec.targets:
        for keys, rows in parts:
            solved = cases.drawable(rows, target)
            if solved.empty:
                continue
            points = cases.points(solved, target)
            # One solve can serve two rows, and a column that scaling leaves unchanged can differ by rounding.
            points = points[~points.assign(value=points["value"].astype("float32")).duplicated()]
            if points.drop(columns="value").duplicated().any():
                return None
            curve = None
            if spec.z:
                curve = _grid(cases, rows, points)
                if curve is None:
                    return None
            elif is_number(points["x"]):
                points = points.sort_values("x")
                curve = _with_gaps(
                    cases, points, _absent(cases, keys, solved), _skipped(rows[spec.x], designed)
                )
            drawn.append(solved)
            conditions, followers = cases.conditions(solved), cases.followers(solved, cases.inputs)
            table = points.assign(inside=True)
            series.append(
                ChartSeries(target, keys, conditions, "solved", table, curve, points, followers=followers)
            )
    notes = _curve_notes(cases, layout, series, drawn)
    return Plot(series, layout.panel_keys, layout.line_keys, cases.held, notes)


def _curve_notes(
    cases: ChartCases, layout: ChartLayout, series: list[ChartSeries], drawn: list[pd.DataFrame]
) -> list[str]:
    notes = list(layout.notes)
    if is_number(cases.rows[cases.spec.x]):
        notes += follower_notes(cases, drawn, cases.inputs)
    if cases.spec.z:
        notes.insert(0, "Contours are interpolated linearly between the solved cases.")
    elif any(each.curve is not None and each.curve["value"].isna().any() for each in series):
        notes.append("A curve is broken where a case is missing.")
    return notes


def _designed_x(cases: ChartCases, layout: ChartLayout) -> set[frozenset[Any]]:
    """Return the values of x of each curve of the design, also of those that `hold` leaves out."""
    rows = cases.before_holds.dropna(subset=cases.spec.x)
    curves = rows[cases.spec.x].groupby(group_ids(rows, [*layout.keys, *cases.held]))
    return {frozenset(values) for values in curves.unique()}


def _absent(cases: ChartCases, keys: dict[str, Any], solved: pd.DataFrame) -> pd.DataFrame:
    """Return the rows without a point that belong to this curve, or may do so."""
    rows = cases.rows.drop(index=solved.index)
    for column, value in keys.items():
        rows = rows[matches(rows[column], value, 0) | (rows[column].isna() & (rows["status"] != "ok"))]
    return rows


def _skipped(own: pd.Series, designed: set[frozenset[Any]]) -> list[float]:
    """Return the values of x that the design has for fuller curves but not for this one."""
    mine = set(own.dropna())
    return sorted(set().union(*(each for each in designed if mine < each)) - mine)


def _with_gaps(
    cases: ChartCases, points: pd.DataFrame, absent: pd.DataFrame, skipped: list[float]
) -> pd.DataFrame:
    """Return the curve through `points`, with an empty value wherever a case is absent or skipped."""
    x, solved = points["x"].to_numpy(), cases.rows.loc[points.index]
    gaps = [skipped, absent[cases.spec.x].dropna()]
    # A case that failed may have no x either. The inputs that change along the curve say where it lies.
    unplaced = absent[absent[cases.spec.x].isna()]
    moving = varying(solved, cases.inputs)
    for column in moving:
        if is_number(solved[column]) and len(unplaced):
            order = np.argsort(solved[column].to_numpy())
            gaps.append(np.interp(unplaced[column].dropna(), solved[column].to_numpy()[order], x[order]))
    breaks = np.setdiff1d(np.concatenate(gaps), x)
    blanks = pd.DataFrame({"x": breaks[(breaks > x[0]) & (breaks < x[-1])], "value": np.nan})
    return pd.concat([points, blanks]).sort_values("x", ignore_index=True).assign(inside=True)


def _grid(cases: ChartCases, rows: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame | None:
    """Return the points as a full grid, or None if they fill under half of it or none of its cells."""
    xs, ys = (np.unique(rows[column].dropna()) for column in cases.spec.axes)
    if len(xs) * len(ys) > 2 * len(rows):
        return None
    grid = pd.MultiIndex.from_product([ys, xs], names=["y", "x"]).to_frame(index=False)
    grid = grid.merge(points, how="left", on=["x", "y"]).assign(inside=True)
    known = grid["value"].notna().to_numpy().reshape(len(ys), len(xs))
    return grid if (known[1:, 1:] & known[:-1, 1:] & known[1:, :-1] & known[:-1, :-1]).any() else None


def scatter_plot(cases: ChartCases, reason: str = "") -> Plot:
    """`reason` says why no fit is drawn. A sampled `lines` or `panels` is sorted into classes."""
    spec = cases.spec
    _refuse_holds(cases, reason)
    layout = asked_layout(spec, [reason] if reason else [])
    sampled = [name for name in spec.families if cases.is_sampled(name) and is_number(cases.rows[name])]
    for column in spec.families:
        if column not in sampled:
            layout.notes += choose_levels(cases, column)
    classes = {column: _classes(cases, column) for column in sampled}
    series, mixed = [], set()
    for target, (keys, part) in itertools.product(
        spec.targets, groups(_classed(cases, classes), spec.families)
    ):
        solved = cases.drawable(cases.rows.loc[part.index.sort_values()], target)
        if solved.empty:
            continue
        mixed |= set(varying(solved, cases.inputs))
        points = cases.points(solved, target)
        intervals = {column: classes[column].get(keys[column], np.nan) for column in classes}
        conditions = cases.conditions(solved) | intervals
        series.append(
            ChartSeries(target, keys, conditions, "solved", points.assign(inside=True), solved=points)
        )
    hidden = mixed - {spec.x, *spec.y, *sampled}
    if extents := [cases.words.extent(name, cases.rows[name]) for name in cases.inputs if name in hidden]:
        layout.notes.append(f"The points are not joined: they also differ in {listing(extents)}.")
    return Plot(series, layout.panel_keys, layout.line_keys, cases.held, layout.notes)


def _refuse_holds(cases: ChartCases, reason: str) -> None:
    for column, value in cases.held_by_fit.items():
        cause = f"'{column}' is sampled" if cases.is_sampled(column) else cases.no_such_level(column, value)
        advice = f"{reason} Select cases with 'where' instead of 'hold'".strip()
        raise InputError(f"{cause}, so only a fit can hold it at {number(value)}. {advice}")


def _classed(cases: ChartCases, classes: dict[str, dict[str, pd.Interval]]) -> pd.DataFrame:
    """Return the rows in the order of the classes, with the name of its class in place of each value."""
    rows = cases.rows.sort_values(list(classes), kind="stable")
    for column, intervals in classes.items():
        edges = [each.left for each in intervals.values()][1:]
        names = np.array(list(intervals), dtype=object)[np.searchsorted(edges, rows[column], side="right")]
        rows[column] = pd.Series(names, rows.index).mask(rows[column].isna())
    return rows


def _classes(cases: ChartCases, column: str) -> dict[str, pd.Interval]:
    """Divide the range of a sampled column into named classes, at the user's `levels` if there are any."""
    low, high = cases.rows[column].min(), cases.rows[column].max()
    cuts = [each for each in cases.spec.levels.get(column, []) if not isinstance(each, str)]
    inner = sorted({cut for cut in cuts or round_values(low, high, 4) if low < cut < high})
    edges = [low, *inner[: MOST_LINES - 1], high]
    digits = 3 if len({number(edge, 3) for edge in edges}) == len(edges) else 12
    return {
        f"{number(left, digits)} to {number(right, digits)}": pd.Interval(left, right, "both")
        for left, right in itertools.pairwise(edges)
    }
