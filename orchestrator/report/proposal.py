"""proposal.html: a fit with its factors, its tests and its limits, on one page of A4."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from orchestrator.base.errors import InputError
from orchestrator.charts import style
from orchestrator.charts.data import DrawnChart
from orchestrator.charts.words import listing
from orchestrator.report.fits import MathImage, figure_url, renamed, set_math, set_terms
from orchestrator.report.page import PAGES, shown_chart
from orchestrator.study.file.chart_spec import math_pieces
from orchestrator.study.file.schema import FACTOR, ProposalSpec
from orchestrator.study.study import Study
from surrogates import Fit
from surrogates.design.levels import Agreement, agreement, on_unsafe_side
from surrogates.exports import facts, level_facts, maths
from surrogates.exports.level_facts import draw_tests
from surrogates.formula.model import Formula
from surrogates.records import DesignLevel
from surrogates.support.spelling import first_repeated


@dataclass
class ValuesAtTests:
    """Each array has one entry per test. A value that is `left_out` has the factor of the other series."""

    series: np.ndarray
    in_range: np.ndarray  # of the fit
    fit_left_out: np.ndarray
    rule: np.ndarray | None = None
    rule_left_out: np.ndarray | None = None
    within_limits: np.ndarray | None = None  # of the rule
    rule_basis: str = ""


def proposal_html(
    study: Study, spec: ProposalSpec, fit: Fit, chart: DrawnChart | None, trial: ValuesAtTests
) -> str:
    level = fit.level
    assert level
    symbols = {name: spec.symbols.get(name, name) for name in (fit.target, *fit.inputs)}
    if symbol := first_repeated([FACTOR, *symbols.values()]):
        raise InputError(f"'{symbol}' would have two meanings. Give its column another name under 'symbols'.")
    content = {
        "spec": spec,
        "title": spec.title or study.file.title or f"A formula for {fit.target}",
        "today": date.today().isoformat(),
        "fit": fit,
        "level": level,
        "description": facts.description(fit),
        "worst_error": facts.error_statement(fit),
        "advice": facts.narrowing_advice(fit),
        "terms": _formula(fit, symbols),
        "symbols": [_symbol_row(spec, fit, level, name, symbol) for name, symbol in symbols.items()],
        "conditions": facts.conditions(fit, [name for name in fit.held if name in study.given.names]),
        "chart": _chart(study, spec, chart) if chart else None,
        "plot": _plot_of_tests(fit, level),
        "trial": trial,
        "series": len(set(trial.series)),
        "agreements": _agreements(spec, fit, level, trial),
        "unsafe_series": _unsafe_series(fit, level, trial),
        "not_covered": level_facts.NOT_COVERED,
    }
    return PAGES.get_template("proposal.html.j2").render(content)


def _formula(fit: Fit, symbols: dict[str, str]) -> list[MathImage]:
    """Return the formula in these symbols, with a symbol for the factor too; nothing for another model."""
    model = fit.model
    if not isinstance(model, Formula):
        return []
    factor, *others = model.coefficients
    # Coefficients are printed as numbers. Names that no symbol can have keep them apart from the symbols.
    apart = {name: f"coefficient__{name}" for name in others}
    shown = Formula(
        formula=renamed(model.formula, symbols | apart | {factor: FACTOR}),
        coefficients={apart[name]: model.coefficients[name] for name in others},
        standard_errors={},
        free=[],
        spread=[],
        **model.model_dump(include={"scatter", "relative", "degrees_of_freedom", "printed_digits"}),
    )
    return set_terms(symbols[fit.target], shown)


def _symbol_row(spec: ProposalSpec, fit: Fit, level: DesignLevel, name: str, symbol: str) -> dict[str, Any]:
    row = {
        "symbol": set_math(maths.symbol(symbol)),
        "meaning": spec.labels.get(name) or fit.definitions.get(name, name),
        "unit": fit.units.get(name, "").removesuffix("-"),
        "valid": "",
        "tested": "",
    }
    if name in fit.inputs:
        low, high = min(level.inputs[name]), max(level.inputs[name])
        row["valid"] = " to ".join(facts.printed_range(fit, name))
        row["tested"] = f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"
    return row


def _chart(study: Study, spec: ProposalSpec, drawn: DrawnChart) -> dict[str, Any]:
    """The caption becomes pieces of text, and of mathematics if the chart has any."""
    chart = next(each for each in study.file.chart if each.name == spec.chart)
    caption: list[str | MathImage] = [drawn.caption]
    if chart.math:
        caption = [set_math(text) if is_math else text for text, is_math in math_pieces(drawn.caption)]
    return {"url": shown_chart(chart.name, drawn)["url"], "caption": caption}


def _plot_of_tests(fit: Fit, level: DesignLevel) -> str:
    figure = style.new_figure(66 * style.MM, 66 * style.MM)
    axes = figure.subplots()
    draw_tests(axes, level)
    style.dress(axes)
    x_label = level_facts.with_unit(fit, f"Prediction with {FACTOR} = 1", fit.target)
    axes.set_xlabel(x_label, **style.text(style.SMALL_SIZE))
    axes.set_ylabel(level_facts.with_unit(fit, "Test", fit.target), **style.text(style.SMALL_SIZE))
    axes.set(xticks=level_facts.axis_ticks(level), yticks=level_facts.axis_ticks(level))
    axes.tick_params(labelsize=style.SMALL_SIZE)
    figure.legend(fontsize=style.SMALL_SIZE - 0.5, frameon=False, loc="outside lower center", ncols=2)
    return figure_url(figure)


def _agreements(
    spec: ProposalSpec, fit: Fit, level: DesignLevel, trial: ValuesAtTests
) -> list[tuple[str, str, Agreement]]:
    """Return for each row of the comparison what is judged, where its factor is from, and the result."""
    rule = spec.labels.get(spec.rule or "", spec.rule or "")
    rows = [
        ("This proposal", "from the other series", trial.fit_left_out),
        (rule, "none, as written", trial.rule),
        (rule, "from the other series", trial.rule_left_out),
    ]
    measured, upper = np.array(level.measured), fit.unsafe == "under"
    return [
        (name, factor, agreement(measured, values, upper))
        for name, factor, values in rows
        if values is not None
    ]


def _unsafe_series(fit: Fit, level: DesignLevel, trial: ValuesAtTests) -> str:
    """Name the series that have tests on the unsafe side of the fit, each with their number."""
    unsafe = on_unsafe_side(np.array(level.measured), trial.fit_left_out, upper=fit.unsafe == "under")
    return listing((f"'{name}' ({count})" for name, count in Counter(trial.series[unsafe]).most_common()), 4)
