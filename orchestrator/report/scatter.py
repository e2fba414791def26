"""The report's section on scatter: statistics, probabilities and histograms."""

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.charts.histogram import bin_edges, histogram
from orchestrator.report.cases import figure
from orchestrator.report.svg import data_url
from orchestrator.report.tables import number, unit_of
from orchestrator.study import estimates
from orchestrator.study.scatter import Sample, scatter_of
from orchestrator.study.study import Study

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


def _scatters(sample: Sample) -> bool:
    if not len(sample.cases):
        return False
    return bool(sample.shape_name) or np.ptp(sample.values) > 1e-9 * np.abs(sample.values).max()


def _label(study: Study, column: str) -> str:
    unit = unit_of(study, column)
    return f"{column} [{unit}]" if unit else column


def _levels(sample: Sample) -> str:
    return ", ".join(f"{name} = {number(value)[:40]}" for name, value in sample.levels.items())


def _cell(value: float) -> str:
    return "" if np.isnan(value) else figure(value)


def _statistics(study: Study, sample: Sample, row: dict[str, Any]) -> dict[str, Any]:
    def cells(suffix: str) -> list[str]:
        fractiles = [_cell(row[name + suffix]) for name in ("p5", "p50", "p95")]
        return [_cell(row["mean"]), _cell(100 * row["cov" + suffix]), *fractiles]

    return {
        "label": _label(study, sample.column),
        "levels": _levels(sample),
        "cells": cells(""),
        "joined": cells("_joined") if sample.shape_name else None,
        "row": row,
    }


def _probability(study: Study, sample: Sample, row: dict[str, Any]) -> dict[str, Any]:
    names = ("probability", "standard_error", "low", "high")
    return {
        "label": f"{_label(study, sample.column)} {row['side']} {number(row['limit'])}",
        "levels": _levels(sample),
        "cells": ["" if np.isnan(row[name]) else f"{row[name]:.3g}" for name in names],
        "row": row,
    }


def _histogram(study: Study, sample: Sample, row: dict[str, Any]) -> dict[str, str]:
    values, joined = sample.values, None
    edges = bin_edges(values.min(), values.max())
    if sample.shape_name:
        low, high = (estimates.joined_fractile(values, sample.shapes, each) for each in (0.001, 0.999))
        edges = bin_edges(min(low, edges[0]), max(high, edges[-1]))
        cracked = [estimates.cracked_shares(values, sample.shapes, edge).mean() for edge in edges]
        joined = np.diff(cracked), row["p5_joined"]
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The caption repeats the name.
        histogram(_label(study, sample.column), values, edges, row["p5"], joined).savefig(
            picture, format="png"
        )
    caption = ", ".join(part for part in (sample.column, _levels(sample)) if part)
    if sample.missing:
        caption += f". Cases without a value, which it leaves out: {sample.missing}"
    return {"url": data_url(picture.getvalue(), "png"), "caption": caption}
