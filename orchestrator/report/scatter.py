"""The report's section on scatter: statistics, probabilities and histograms."""

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from orchestrator.charts import style
from orchestrator.report.cases import four_digits
from orchestrator.report.svg import data_url
from orchestrator.report.tables import heading, number
from orchestrator.study import estimates
from orchestrator.study.scatter import ResultSample, scatter_of
from orchestrator.study.study import Study

_BINS = 30

MOST_ROWS, MOST_HISTOGRAMS = 40, 12


def scatter_section(study: Study, results: pd.DataFrame) -> dict[str, Any]:
    scatter = scatter_of(study, results)
    spread = [(sample, row) for sample, row in scatter.statistics if _scatters(sample)]
    return {
        "statistics": [_statistics(study, *each) for each in scatter.statistics[:MOST_ROWS]],
        "probabilities": [_probability(study, *each) for each in scatter.probabilities[:MOST_ROWS]],
        "joined": any(sample.shape_name for sample, _ in scatter.statistics),
        "rows_left_out": max(len(scatter.statistics), len(scatter.probabilities)) > MOST_ROWS,
        "histograms": [_histogram(study, *each) for each in spread[:MOST_HISTOGRAMS]],
        "histograms_left_out": max(len(spread) - MOST_HISTOGRAMS, 0),
    }


def _scatters(sample: ResultSample) -> bool:
    if not len(sample.cases):
        return False
    return bool(sample.shape_name) or np.ptp(sample.values) > 1e-9 * np.abs(sample.values).max()


def _levels(sample: ResultSample) -> str:
    return ", ".join(f"{name} = {number(value)[:40]}" for name, value in sample.levels.items())


def _cell(value: float) -> str:
    return "" if np.isnan(value) else four_digits(value)


def _statistics(study: Study, sample: ResultSample, row: dict[str, Any]) -> dict[str, Any]:
    def cells(suffix: str) -> list[str]:
        fractiles = [_cell(row[name + suffix]) for name in ("p5", "p50", "p95")]
        return [_cell(row["mean"]), _cell(100 * row["cov" + suffix]), *fractiles]

    return {
        "label": heading(study, sample.column),
        "levels": _levels(sample),
        "cells": cells(""),
        "joined": cells("_joined") if sample.shape_name else None,
        "row": row,
    }


def _probability(study: Study, sample: ResultSample, row: dict[str, Any]) -> dict[str, Any]:
    names = ("probability", "standard_error", "low", "high")
    return {
        "label": f"{heading(study, sample.column)} {row['side']} {number(row['limit'])}",
        "levels": _levels(sample),
        "cells": ["" if np.isnan(row[name]) else f"{row[name]:.3g}" for name in names],
        "row": row,
    }


def _histogram(study: Study, sample: ResultSample, row: dict[str, Any]) -> dict[str, str]:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The caption repeats the name.
        _draw_histogram(heading(study, sample.column), sample, row).savefig(picture, format="png")
    caption = ", ".join(part for part in (sample.column, _levels(sample)) if part)
    if sample.missing:
        caption += f". Cases without a value, which it leaves out: {sample.missing}"
    return {"url": data_url(picture.getvalue(), "png"), "caption": caption}


def _draw_histogram(label: str, sample: ResultSample, row: dict[str, Any]) -> Figure:
    """Mark the 5 % value. For a Weibull criterion, add the share of beams that crack in each bin."""
    values = sample.values
    ends = [values.min(), values.max()]
    if sample.shape_name:
        ends += [estimates.joined_fractile(values, sample.shapes, each) for each in (0.001, 0.999)]
    edges = np.linspace(min(ends), max(ends), _BINS + 1)
    figure = style.new_figure(3.4, 2.5)
    axes = figure.add_subplot()
    percents = 100 * np.histogram(values, edges)[0] / len(values)
    name = "Mean capacities" if sample.shape_name else "Samples"
    axes.stairs(percents, edges, fill=True, color="#a9c4dd", label=name)
    if sample.shape_name:
        cracked = [estimates.cracked_shares(values, sample.shapes, edge).mean() for edge in edges]
        axes.stairs(100 * np.diff(cracked), edges, color=style.COLOURS[1], lw=1.2, label="Cracking loads")
        axes.axvline(row["p5_joined"], label=f"5 % crack below {row['p5_joined']:.4g}", **style.line(1))
    else:
        axes.axvline(row["p5"], label=f"5 % lie below {row['p5']:.4g}", **style.line(0, dash=1))
    axes.set_xlim(edges[0], edges[-1])
    style.dress(axes, grid=False)
    style.number_axis(axes.xaxis, 5)
    style.number_axis(axes.yaxis, 5)
    axes.set_xlabel(label, **style.text(style.SMALL_SIZE + 0.5))
    axes.set_ylabel("Share [%]", **style.text(style.SMALL_SIZE + 0.5))
    figure.legend(loc="outside upper center", ncols=2, fontsize=style.SMALL_SIZE, frameon=False)
    return figure
