"""The map of a [[compare]]: its ratio over two inputs, hatched outside the limits of the rule."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from scipy import ndimage

from orchestrator.charts import style
from orchestrator.charts.data import DrawnChart
from orchestrator.study.cases import rule_inputs, rules_at
from orchestrator.study.comparison import RuleRatios, rules_behind
from orchestrator.study.study import Study

_MOST_NUMBERS, _MOST_MARKERS = 60, 4000
_FIRST_GRID, _HALVINGS = 13, 4
_MARGIN = 0.07  # of an axis, on each side


def draw_ratio_map(study: Study, results: pd.DataFrame, found: RuleRatios, folder: Path) -> DrawnChart | None:
    """Write NAME.png and .svg. Return None if no input varies among the compared cases."""
    spec, rows = found.spec, results.loc[found.ratio.index]
    names = _axes(study, rows, found)
    if not names:
        return None
    label = f"{spec.rule} / {spec.against}"
    figure = style.new_figure(7.0, 4.6)
    axes = figure.subplots()
    # Where cases share a place, the highest of those inside the limits is shown.
    order = pd.DataFrame({"within": found.within, "ratio": found.ratio}).sort_values(["within", "ratio"])
    shown = rows.loc[order.index, names].drop_duplicates(keep="last") if len(names) == 2 else rows[names]
    notes = ["Circles are inside the rule's limits, and squares outside."]
    if len(shown) < len(rows):
        notes.append("Each place shows its highest ratio, of the cases inside the limits if it has any.")
    if len(shown) > _MOST_MARKERS:
        shown = shown.loc[found.ratio[shown.index].nlargest(_MOST_MARKERS).index[::-1]]
        notes.append(f"Only the {_MOST_MARKERS:,} highest are drawn.")
    _draw_cases(axes, shown, found, label)
    if rules_behind(study, spec.rule):
        _draw_limits(axes, study, results.loc[[order.index[-1]]], found, names)
        notes.append("Hatched: outside the limits, or no such beam.")
        if set(rule_inputs(study)) - set(names) or study.sought:
            notes.append(f"It is drawn for the other inputs of case {order.index[-1] + 1}.")
    titles = [f"{name} [{study.units[name]}]" if name in study.units else name for name in names]
    axes.set_xlabel(titles[0], **style.text())
    axes.set_ylabel(titles[1] if len(names) == 2 else label, **style.text())
    axes.set_title(spec.name, **style.text())
    style.dress(axes, grid=False)
    figure.supxlabel(textwrap.fill(" ".join([*notes, found.warning]), 120), **style.text(style.SMALL_SIZE))
    folder.mkdir(exist_ok=True)
    files = [folder / f"{spec.name}.{kind}" for kind in ("png", "svg")]
    for path in files:
        style.save(figure, path)
    return DrawnChart(files, notes)


def _axes(study: Study, rows: pd.DataFrame, found: RuleRatios) -> list[str]:
    """Return the user's x and y, or else the inputs that the ratio and the limits follow most closely."""
    numbers = rows[rule_inputs(study)].select_dtypes("number").dropna(axis="columns")
    numbers = numbers.loc[:, numbers.nunique() > 1]
    table = numbers.assign(**{" ratio": found.ratio, " within": found.within.astype(float)})
    scores = table.corr("spearman").loc[numbers.columns, [" ratio", " within"]].abs().sum(axis="columns")
    chosen = [name for name in (found.spec.x, found.spec.y) if name and name in numbers]
    rest = scores.drop(chosen).nlargest(2 - len(chosen)).index.tolist()
    return [*chosen, *rest] if found.spec.x in chosen else [*rest, *chosen]


def _draw_cases(axes: Axes, shown: pd.DataFrame, found: RuleRatios, label: str) -> None:
    ratio, is_map = found.ratio[shown.index], shown.shape[1] == 2
    x, y = shown.iloc[:, 0], shown.iloc[:, 1] if is_map else ratio
    has_numbers = is_map and len(shown) <= _MOST_NUMBERS
    scale = TwoSlopeNorm(1.0, min(ratio.min(), 0.5), max(ratio.max(), 1.5))
    look: dict[str, Any] = {
        "cmap": "coolwarm",
        "norm": scale,
        "edgecolors": style.INK,
        "linewidths": 0.4,
        "zorder": 3,
    }
    for within, marker in ((False, "s"), (True, "o")):
        own = found.within[shown.index] == within
        dots = axes.scatter(x[own], y[own], 480 if has_numbers else 28, ratio[own], marker=marker, **look)
    if has_numbers:
        for index, value in ratio.items():
            colour = "white" if abs(scale(value) - 0.5) > 0.38 else style.INK
            axes.text(x[index], y[index], f"{value:.2f}", ha="center", va="center", **style.text(7, colour))
    if is_map:
        axes.figure.colorbar(dots, ax=axes).set_label(label, **style.text())
    else:
        axes.axhline(1, color=style.INK, lw=0.8)
    axes.margins(_MARGIN)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())


def _draw_limits(axes: Axes, study: Study, case: pd.DataFrame, found: RuleRatios, names: list[str]) -> None:
    """Evaluate the rule on a grid, which is halved again and again along the edge of its limits."""
    rules = rules_behind(study, found.spec.rule)
    columns = [name for name, each in study.outputs.items() if each.by_rule and each.method in rules]
    inside = np.full((_FIRST_GRID, _FIRST_GRID), 0.5)
    for halving in range(_HALVINGS + 1):
        if halving:
            inside = ndimage.zoom(inside, 2 - 1 / len(inside), order=1, mode="nearest").round(6)
        x, y = np.meshgrid(*(np.linspace(*ends, len(inside)) for ends in (axes.get_xlim(), axes.get_ylim())))
        unsure = (inside > 0) & (inside < 1)
        if not unsure.any():
            continue
        points = pd.DataFrame(dict(zip(names, (x[unsure], y[unsure]), strict=False)))
        counts = [name for name in names if name.endswith(("holes", "rod_count"))]
        by_rule = rules_at(study, case, points.round(dict.fromkeys(counts, 0)))
        inside[unsure] = np.all([by_rule[name].within_limits for name in columns], axis=0)
    if not inside.all():
        hatch = axes.contourf(x, y, inside, [-1, 0.5], colors=["#f2f2f2"], hatches=["//"])
        hatch.set(edgecolor="#bbbbbb", linewidth=0)
    if inside.any() and not inside.all():
        axes.contour(x, y, inside, [0.5], colors=[style.INK], linewidths=1.2)
