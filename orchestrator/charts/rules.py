"""A rule in closed form, evaluated along the curve of a fit."""

from typing import Any

import numpy as np
import pandas as pd

from orchestrator.charts.cases import ChartCases
from orchestrator.charts.data import ChartSeries
from orchestrator.charts.expressions import complete
from orchestrator.charts.trace import FittedCurve
from orchestrator.charts.words import listing


def rule_needs(cases: ChartCases) -> set[str]:
    """Return the underived columns that the chart's rules may depend on."""
    if not cases.spec.rule:
        return set()
    rules = cases.data.rules
    return {*rules.inputs, *cases.roots(*cases.spec.rule).difference(rules.columns)}


def rule_series(curves: list[FittedCurve], series: list[ChartSeries]) -> list[ChartSeries]:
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
    value = np.asarray(complete(cases.derived, known)[column], dtype=float)
    inside = np.all([found[name].within_limits for name in own], axis=0)
    reached = curve.on_axes(inputs, places)
    drawn = np.isfinite(value) & reached
    if cases.spec.y_log:
        drawn &= value > 0
    if cases.spec.outside == "hide":
        drawn &= inside
    return places.assign(value=np.where(drawn, value, np.nan), inside=inside & drawn, reached=reached)


def rule_notes(cases: ChartCases, rules: list[ChartSeries]) -> list[str]:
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
