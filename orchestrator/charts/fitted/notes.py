"""The remarks under a chart of a fit: where its curves come from, and how far they can be trusted."""

import numpy as np
import pandas as pd

from orchestrator.charts.data import ChartSeries
from orchestrator.charts.fitted.curve import FittedCurve
from orchestrator.charts.fitted.curve_source import CurveSource
from orchestrator.charts.fitted.free_columns import FreeColumns
from orchestrator.charts.select.cases import ChartCases, determined, varying
from orchestrator.charts.words import listing, number
from surrogates import Fit
from surrogates.exports.facts import error_in_brief
from surrogates.exports.level_facts import level_statement
from surrogates.support.messages import counted

MOST_COMPARED_CASES = 5000


def source_note(cases: ChartCases, source: CurveSource, curves: list[FittedCurve]) -> str:
    what = "Contours" if cases.spec.z else "Curves"
    if len(cases.spec.plotted) > 1:
        what += f" of {cases.words.name(source.plotted)}"
    solved = cases.drawable(cases.rows, source.plotted)
    if source.fit:
        return f"{what} from {_study_fit(cases, source.fit, solved)}"
    # Curves through the same cases share a fit.
    fits = list({id(curve.fit): curve.fit for curve in curves if curve.source is source}.values())
    basis = counted(len(solved), "case")
    if (used := sum(fit.rows for fit in fits)) < len(solved):
        basis = f"{used:,} of the {basis}"
    processes = "a Gaussian process" if len(fits) == 1 else "Gaussian processes"
    return f"{what} from {processes} fitted for this chart to {basis} ({_errors(cases, fits)})."


def _study_fit(cases: ChartCases, fit: Fit, solved: pd.DataFrame) -> str:
    kind = "Gaussian process" if fit.method == "gp" else "formula"
    if fit.safe_share:
        kind += f", on the safe side of {number(100 * fit.safe_share)} % of its cases"
    errors = f"worst error {error_in_brief(fit)}{'' if fit.verification else '; not verified'}"
    text = f"the fit '{fit.name}' of {cases.words.name(fit.target)} ({kind}; {errors})."
    # The fit may have been made from other cases than those that the chart selects.
    rows = solved.iloc[:: max(1, len(solved) // MOST_COMPARED_CASES)]
    misses = (fit.predict(rows[fit.inputs])["predicted"] / fit.level_factor - rows[fit.target]).abs()
    if fit.errors.relative:
        misses = misses / rows[fit.target].abs()
    if misses.max() > 1.05 * max(fit.worst_error, 1e-9):
        miss = _error(misses.max(), fit.errors.relative, cases.words.unit(fit.target))
        text += f" It misses cases selected here by up to {miss}."
    if fit.level:
        text += (
            f" {level_statement(fit.level)} Duration of load, moisture and other failures are not covered. "
            "The procedure must be checked against the standard."
        )
        if cases.spec.band:
            text += " The interval leaves out the scatter of the tests."
    return f"{text} {fit.note}".strip()


def _errors(cases: ChartCases, fits: list[Fit]) -> str:
    unit, relative = cases.words.unit(fits[0].target), all(fit.errors.relative for fit in fits)
    scores = [fit.errors.cross_validated for fit in fits if fit.errors.relative == relative]
    rms, worst = np.max([(score.rms, score.worst) for score in scores], axis=0)
    return (
        f"cross-validated error {_error(rms, relative, unit)} RMS, {_error(worst, relative, unit)} at worst"
    )


def _error(size: float, relative: bool, unit: str) -> str:
    if relative:
        return f"{number(100 * size, 2)} %" if size >= 1e-5 else "below 0.001 %"
    return f"{number(size, 2)} {unit}".strip()


def ignored_notes(
    free: FreeColumns, sources: list[CurveSource], parts: list[pd.DataFrame], stepped: list[str]
) -> list[str]:
    """State the inputs that differ between the cases, or that the chart sets, but that a fit ignores."""
    cases = free.cases
    mixed = [
        column
        for column in cases.inputs
        if any(varying(part, [column]) and not determined(part, column, stepped) for part in parts)
    ]
    notes = []
    for source in sources:
        names = [column for column in mixed if column not in source.roots] + source.ignores(free)
        extents = [cases.words.extent(column, cases.all_rows[column]) for column in dict.fromkeys(names)]
        if extents:
            title = f"The fit '{source.fit.name}'" if source.fit else "The Gaussian process"
            notes.append(f"{title} does not depend on {listing(extents)}.")
    return list(dict.fromkeys(notes))


def series_notes(cases: ChartCases, series: list[ChartSeries], nearby: dict[str, float]) -> list[str]:
    """State what the picture does not show: what 'nearby' means, the band of contours, and missing curves."""
    spec, words, notes = cases.spec, cases.words, []

    def rough(column: str, value: float) -> str:
        return words.value(column, float(number(value, 2)))

    if spec.points and any(each.nearby is not None and len(each.nearby) for each in series):
        widths = [f"{rough(column, width)} in {words.name(column)}" for column, width in nearby.items()]
        notes.append(f"Nearby is within {listing(widths, 99)}.")
    if spec.z and np.isfinite(half := _widest_band(series) / 2):
        interval = f"The fit's {number(100 * spec.band)} % interval"
        notes.append(f"{interval} is at most \N{PLUS-MINUS SIGN}{rough(spec.z, half)}.")
    missing = [each.keys for each in series if each.curve is not None and each.curve["value"].isna().all()]
    if missing:
        notes.append(f"No valid curve exists for {listing(map(words.settings, missing), 4)}.")
    return notes


def _widest_band(series: list[ChartSeries]) -> float:
    valid = pd.concat([each.curve for each in series if each.curve is not None]).query("inside")
    return float((valid["upper"] - valid["lower"]).max()) if "lower" in valid else np.nan
