"""Dividing the cases into panels and curves so that no curve mixes inputs that the chart does not show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.charts.select.cases import (
    ChartCases,
    group_count,
    group_ids,
    is_number,
    levels_of,
    matches,
    varying,
)
from orchestrator.charts.words import listing, number
from orchestrator.study.file.chart_spec import ChartSpec

MOST_LINES = 12
MOST_PANELS = 12
# Curves and panels that the user did not ask for are added only while the chart stays easy to read.
MOST_ADDED_LINES = 8
MOST_ADDED_PANELS = 6
# The count to expect of a sampled `lines` or `panels` without `levels`.
USUAL_LEVELS = 4
# With fewer cases to a curve on average, most cases have no neighbour to be joined to.
LEAST_CASES_PER_CURVE = 1.7


@dataclass
class ChartLayout:
    """The columns that tell the panels apart, and those that tell the curves in a panel apart."""

    panel_keys: list[str]
    line_keys: list[str]
    notes: list[str]
    joinable: bool = True

    @property
    def keys(self) -> list[str]:
        return self.panel_keys + self.line_keys


def asked_layout(spec: ChartSpec, notes: list[str]) -> ChartLayout:
    """Return the layout with just the user's `panels` and `lines`."""
    return ChartLayout([spec.panels] if spec.panels else [], [spec.lines] if spec.lines else [], notes)


def choose_layout(
    cases: ChartCases, shown: list[str], axes: list[str], inputs: list[str], solved: bool
) -> ChartLayout:
    """Give hidden inputs curves or panels of their own while there is room, and hold the others.

    `shown` and `axes` are those of the chart's columns that have levels. `solved` says that the curves
    join solved cases. This narrows `cases.rows`.
    """
    spec, words = cases.spec, cases.words
    notes = [note for column in shown for note in choose_levels(cases, column)]
    layout = asked_layout(spec, notes)
    held = []
    while extra := _hidden_keys(cases, shown, axes, inputs):
        rows = cases.rows[cases.rows["status"] == "ok"]
        if solved and len(rows) < LEAST_CASES_PER_CURVE * group_count(rows, shown + extra):
            layout.joinable = False
            return layout
        if _has_room(spec, rows, shown, extra):
            keys = layout.panel_keys if _adds_panels(spec) else layout.line_keys
            keys.extend(extra)
            layout.notes.append(f"The cases also differ in {words.names(extra)}, so these are shown apart.")
            break
        column = max(extra, key=lambda each: rows[each].nunique())
        levels = levels_of(rows[column])
        cases.hold(column, levels[(len(levels) - 1) // 2])
        held.append(f"{words.name(column)} ({listing(map(number, levels), 6)})")
    if held:
        layout.notes.append(f"There is room for only one level of {listing(held)}.")
    return layout


def choose_levels(cases: ChartCases, column: str) -> list[str]:
    """Keep the rows at the levels that the user asked for, or at as many levels as can be told apart."""
    spec, values, notes = cases.spec, cases.rows[column], []
    most = MOST_PANELS if column == spec.panels else min(MOST_LINES, 2 * MOST_LINES // len(spec.y))
    chosen: list[Any] = spec.levels.get(column, [])
    for value in chosen:
        if not cases.has_level(column, value):
            raise InputError(f"{cases.no_such_level(column, value)}. Change 'levels', or name a 'fit'")
    if not chosen:
        chosen = levels_of(values)
        if len(chosen) > most and is_number(values):
            notes = [f"Only {most} of the {len(chosen):,} values of {cases.words.name(column)} are drawn."]
            chosen = [chosen[round(index)] for index in np.linspace(0, len(chosen) - 1, most)]
    if len(chosen) > most:
        raise InputError(
            f"{len(chosen):,} values of '{column}' are too many to tell apart. "
            f"Choose up to {most} with 'levels' or 'where'"
        )
    keep = np.any([matches(values, value) for value in chosen], axis=0)
    cases.rows = cases.rows[keep | (values.isna() & (cases.rows["status"] != "ok"))]
    return notes


def _hidden_keys(cases: ChartCases, shown: list[str], axes: list[str], inputs: list[str]) -> list[str]:
    """Return few inputs that, added to `shown`, leave every other one constant or in step with an axis."""
    rows = cases.rows.dropna(subset=axes)
    inputs = [each for each in varying(rows, inputs) if each not in [*shown, *axes, *cases.spec.along]]
    rows = rows[list(dict.fromkeys([*shown, *axes, *inputs]))].drop_duplicates()

    def suffices(extra: list[str]) -> bool:
        rest, keys = [each for each in inputs if each not in extra], shown + extra
        if not axes:
            return group_count(rows, keys) == group_count(rows, keys + rest)
        return set(rest) <= set().union(*(_in_step(rows, keys, axis, rest) for axis in axes))

    if suffices([]):
        return []
    behind_axes = cases.roots(*axes)
    needed = list(inputs)
    # Drop one input after another. The last is likeliest to stay, so text comes last: it is the best label.
    for column in sorted(
        inputs, key=lambda c: (c not in behind_axes, -rows[c].nunique(), not is_number(rows[c]))
    ):
        fewer = [each for each in needed if each != column]
        if suffices(fewer):
            needed = fewer
    return needed


def _in_step(rows: pd.DataFrame, keys: Sequence[str], axis: str, columns: Sequence[str]) -> set[str]:
    """Return the columns that in every group either stay constant or move in step with `axis`.

    Two inputs that are crossed with each other can never both pass, and neither can an input that
    jumps somewhere along the curve.
    """
    position = rows[axis].to_numpy() if is_number(rows[axis]) else pd.factorize(rows[axis])[0]
    ids = group_ids(rows, keys)
    order = np.lexsort((position, ids))
    within = np.diff(ids[order]) == 0
    group, moved = ids[order][1:][within], (np.diff(position[order]) != 0)[within]
    passed = set()
    for column in columns:
        codes = pd.factorize(rows[column], sort=is_number(rows[column]))[0][order]
        step = np.sign(np.diff(codes))[within]
        if step[~moved].any():
            continue
        if not is_number(rows[column]):
            step = np.abs(step)
        mixed = (np.diff(step[moved]) != 0) & (np.diff(group[moved]) == 0)
        if not is_number(rows[axis]) or not mixed.any():
            passed.add(column)
    return passed


def _adds_panels(spec: ChartSpec) -> bool:
    """Tell whether hidden inputs get panels. Otherwise they get curves."""
    has_several_curves = bool(spec.lines) or len(spec.y) > 1
    return bool(spec.z) or (has_several_curves and not spec.panels)


def _has_room(spec: ChartSpec, rows: pd.DataFrame, shown: list[str], extra: list[str]) -> bool:
    """Tell whether the chart stays easy to read if the inputs `extra` get panels or curves."""
    family = spec.panels if _adds_panels(spec) else spec.lines
    if not family:
        amount = group_count(rows, extra)
    elif family in shown:
        amount = group_count(rows, [family, *extra])
    elif family in spec.levels:
        amount = group_count(rows, extra) * len(spec.levels[family])
    else:
        amount = group_count(rows, extra) * USUAL_LEVELS
    if _adds_panels(spec):
        return amount <= MOST_ADDED_PANELS
    return amount * len(spec.y) <= MOST_ADDED_LINES


def follower_notes(cases: ChartCases, parts: list[pd.DataFrame], inputs: Sequence[str]) -> list[str]:
    """State the inputs that change together with the axes."""
    axes = cases.spec.axes
    moving = {column for part in parts for column in varying(part, inputs)} - set(axes)
    extents = [cases.words.extent(column, cases.rows[column]) for column in inputs if column in moving]
    return [f"Changing together with {cases.words.names(axes)}: {listing(extents, 12)}."] if extents else []
