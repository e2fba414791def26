"""A fit as the report shows it: the formula set as mathematics, its facts, and plots of its errors."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from orchestrator.charts import style
from orchestrator.report.svg import data_url
from surrogates import Fit
from surrogates.exports import facts, level_facts, maths
from surrogates.exports.level_facts import draw_tests
from surrogates.formula.model import Formula
from surrogates.records import DesignLevel

_FONT = FontProperties(size=12, math_fontfamily="stix")
_PADDING, _LINE = 2, 490  # points

_MOST_VECTOR_MARKERS = 600


class MathImage(NamedTuple):
    """A piece of a formula after which a line may break. `depth` is below the baseline; both in points."""

    url: str
    latex: str
    width: float
    depth: float


@dataclass(frozen=True)
class FitSection:
    fit: Fit
    description: str
    worst_error: str
    terms: list[MathImage]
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
        worst_error=facts.error_in_brief(fit),
        terms=terms,
        short=short,
        tables=facts.tables(fit),
        remarks=[each for each in facts.remarks(fit) if each[0] != "Definitions"],  # They follow the formula.
        plots=figure_url(_error_plots(fit)),
        plot_of_tests=figure_url(_plot_of_tests(fit, fit.level)) if fit.level else "",
    )


def set_formula(fit: Fit) -> tuple[list[MathImage], list[str]]:
    """Return the terms. If one is wider than a line, the inputs become x_1, x_2 ..., listed in that order."""
    model = fit.model
    if not isinstance(model, Formula):
        return [], []
    try:
        terms = set_terms(fit.target, model)
        names = [name for name in fit.inputs if name in model.inputs]
        taken = any(re.fullmatch(r"x_?\d+", name) for name in (fit.target, *model.expression.names))
        if taken or max(term.width for term in terms) <= _LINE:
            return terms, []
        short = {name: f"x_{number}" for number, name in enumerate(names, 1)}
        text = renamed(model.formula, short)
        return set_terms(fit.target, Formula.model_validate(model.model_dump() | {"formula": text})), names
    except (ValueError, RecursionError):
        return [], []  # The page also gives every formula as plain text.


def renamed(formula: str, names: Mapping[str, str]) -> str:
    """Return the formula with other names for its variables. Functions keep theirs."""
    return re.sub(r"(?<![\w.])\w+(?!\w|\s*\()", lambda word: names.get(word[0], word[0]), formula)


def set_terms(target: str, model: Formula) -> list[MathImage]:
    first, *others = maths.summands(model)
    pieces = [f"{maths.symbol(target)} = {first}", *(f"{each[0]}\\;{each[1:]}" for each in others)]
    return [set_math(piece) for piece in pieces]


def set_math(latex: str) -> MathImage:
    """Set mathematics in outlines, so that it needs no script and no font of the reader's."""
    # Fractions are full size, except in an exponent.
    text = "$" + re.sub(r"(?<!\^\{)\\frac", r"\\dfrac", latex) + "$"
    # Bars that are sized to a small letter are too short to be noticed.
    text = re.sub(r"\\left\|((?:(?!frac|\\left).)*?)\\right\|", r"|\1|", text)
    width, height, depth, *_ = MathTextParser("path").parse(text, dpi=72, prop=_FONT)
    width, height, depth = width + 2 * _PADDING, height + 2 * _PADDING, depth + _PADDING
    figure = Figure(figsize=(width / 72, height / 72))
    figure.text(_PADDING / width, depth / height, text, fontproperties=_FONT, parse_math=True, usetex=False)
    return MathImage(figure_url(figure), latex, float(width), float(depth))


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


def figure_url(figure: Figure) -> str:
    return data_url(style.as_bytes(figure, "svg", "report", dpi=style.DPI, transparent=True), "svg+xml")
