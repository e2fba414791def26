"""A fit as the report shows it: the formula set as mathematics, its facts, and plots of its errors."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from orchestrator.charts import style
from orchestrator.report.formula import Term, figure_url, set_formula
from surrogates import Fit
from surrogates.exports import error_facts, facts, level_facts
from surrogates.exports.level_plot import draw_tests
from surrogates.records import DesignLevel

_MOST_VECTOR_MARKERS = 600


@dataclass(frozen=True)
class FitSection:
    fit: Fit
    description: str
    worst_error: str
    terms: list[Term]
    short: list[str]  # the name behind each x_1, x_2 ... of the terms
    tables: list[facts.TextTable]
    remarks: list[tuple[str, str]]
    plots: str
    plot_of_tests: str  # empty without a level


def fit_section(fit: Fit) -> FitSection:
    terms, short = set_formula(fit)
    return FitSection(
        fit=fit,
        description=facts.description(fit),
        worst_error=error_facts.error_in_brief(fit),
        terms=terms,
        short=short,
        tables=facts.tables(fit),
        remarks=[each for each in facts.remarks(fit) if each[0] != "Definitions"],  # They follow the formula.
        plots=figure_url(_error_plots(fit)),
        plot_of_tests=figure_url(_plot_of_tests(fit, fit.level)) if fit.level else "",
    )


def _plot_of_tests(fit: Fit, level: DesignLevel) -> Figure:
    figure = style.new_figure(180 * style.MM, 85 * style.MM)
    axes = figure.subplots()
    draw_tests(axes, level)
    axes.legend(fontsize=style.SMALL_SIZE, frameon=False, loc="upper left", bbox_to_anchor=(1.02, 1))
    _label(axes, level_facts.PLOT_TITLE, *level_facts.axis_labels(fit))
    return figure


def _error_plots(fit: Fit) -> Figure:
    figure = style.new_figure(180 * style.MM, (62 if fit.tradeoff else 72) * style.MM)
    parity, residuals, *rest = figure.subplots(1, 3 if fit.tradeoff else 2)
    observed, predicted = np.array(fit.held_out.observed), np.array(fit.held_out.predicted)
    unit = fit.units.get(fit.target, "")
    unit = f" [{unit}]" if unit not in ("", "-") else ""
    errors, error_unit = predicted - observed, unit
    if fit.errors.relative:
        errors, error_unit = 100 * errors / np.abs(observed), " [%]"
    dots = {**style.marker(0, 2.5), "mew": 0, "ls": "", "rasterized": len(observed) > _MOST_VECTOR_MARKERS}
    ends = [min(observed.min(), predicted.min()), max(observed.max(), predicted.max())]
    parity.plot(ends, ends, color=style.GREY, lw=0.7)
    parity.plot(observed, predicted, alpha=0.7, **dots)
    _label(parity, "Parity", fit.target + unit, f"Held-out prediction{unit}")
    residuals.axhline(0, color=style.GREY, lw=0.7)
    residuals.plot(observed, errors, alpha=0.7, **dots)
    side = "above" if fit.unsafe == "over" else "below"
    title = f"Residuals (unsafe {side} 0)"
    _label(residuals, title, fit.target + unit, f"Prediction \N{MINUS SIGN} data{error_unit}")
    for axes in rest:
        _tradeoff(axes, fit, error_unit)
    return figure


def _tradeoff(axes: Axes, fit: Fit, unit: str) -> None:
    entries = facts.tradeoff_entries(fit)
    scale, terms = 100 if fit.errors.relative else 1, [each.terms for each in entries]
    curves = {
        "worst, fitted rows": [each.worst for each in entries],
        "RMS, held out": [each.cross_validated_rms for each in entries],
    }
    for index, (label, errors) in enumerate(curves.items()):
        values = scale * np.array(errors, dtype=float)
        axes.plot(terms, values, label=label, **style.line(index), **style.marker(index, 3))
    axes.set_ylim(bottom=0)
    axes.legend(fontsize=style.SMALL_SIZE - 1, frameon=False)
    _label(axes, "Length against error", "Coefficients", f"Error{unit}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.minorticks_off()


def _label(axes: Axes, title: str, x: str, y: str) -> None:
    style.dress(axes)
    axes.set_title(title, loc="left", **style.text())
    axes.set_xlabel(x, **style.text(style.FONT_SIZE - 1))
    axes.set_ylabel(y, **style.text(style.FONT_SIZE - 1))
    for axis in (axes.xaxis, axes.yaxis):
        style.number_axis(axis, 6)
