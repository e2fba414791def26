"""The solved cases as bare points, for when nothing may be joined."""

import itertools

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.charts.cases import ChartCases, groups, is_number, varying
from orchestrator.charts.data import ChartSeries, Plot
from orchestrator.charts.split import MOST_LINES, asked_layout, choose_levels
from orchestrator.charts.words import listing, number, round_values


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
    notes = layout.notes + _hidden_notes(cases, mixed - {spec.x, *spec.y, *sampled})
    return Plot(series, layout.panel_keys, layout.line_keys, cases.held, notes)


def _refuse_holds(cases: ChartCases, reason: str) -> None:
    for column, value in cases.held_by_fit.items():
        cause = f"'{column}' is sampled" if cases.is_sampled(column) else cases.no_such_level(column, value)
        advice = f"{reason} Select cases with 'where' instead of 'hold'".strip()
        raise InputError(f"{cause}, so only a fit can hold it at {number(value)}. {advice}")


def _hidden_notes(cases: ChartCases, hidden: set[str]) -> list[str]:
    extents = [cases.words.extent(name, cases.rows[name]) for name in cases.inputs if name in hidden]
    return [f"The points are not joined: they also differ in {listing(extents)}."] if extents else []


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
