"""What every page and export says about a fit, as plain text that each format escapes in its own way."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR

from surrogates.exports.level_facts import PLOT_TITLE, columns_of_tests, level_remarks, quantity
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.records import DesignLevel, TradeoffEntry
from surrogates.support.limits import significant
from surrogates.support.messages import counted

_LOSSES = {
    "absolute": "least squares",
    "relative": "least squares of the relative error",
    "worst": "least worst relative error",
    "worst_absolute": "least worst absolute error",
}
_FORMS = {
    "formula": "Formula",
    "polynomial": "Polynomial",
    "power_law": "Power law",
    "search": "Formula found by search",
}
_KERNELS = {
    "matern_3_2": "Matern 3/2",
    "matern_5_2": "Matern 5/2",
    "squared_exponential": "squared exponential",
}


@dataclass(frozen=True)
class TextTable:
    title: str
    header: list[str]
    rows: list[list[str]]


def description(fit: FitRecord) -> str:
    """Return what kind of model this is, how it was fitted, and its level."""
    if fit.level:
        return f"{_model_description(fit)} Scaled to the {fit.level.name} level of tests."
    return _model_description(fit)


def _model_description(fit: FitRecord) -> str:
    model = fit.model
    if isinstance(model, Formula):
        text = f"{_FORMS.get(fit.method, 'Formula')} for {fit.target}, fitted to {fit.rows} rows"
        text += f" and {fit.filled_points} points of a Gaussian process" if fit.filled_points else ""
        text += f" by {_LOSSES[fit.loss]}" if fit.loss else ""
        return text + (f", rounded to {counted(fit.digits, 'digit')}." if fit.digits else ".")
    logs = [axis.name for axis in model.axes if axis.log]
    if model.log_target:
        logs.insert(0, fit.target)
    details = f"{_KERNELS[model.kernel]} kernel" + (f"; logarithms of {', '.join(logs)}" if logs else "")
    text = f"Gaussian process for {fit.target} ({details}), fitted to {fit.rows} rows"
    return text + (f" through {len(model.points)} points." if len(model.points) < fit.rows else ".")


def error_text(fit: FitRecord, error: float | None) -> str:
    return "n/a" if error is None else fit.errors.text(error, fit.units.get(fit.target, ""))


def error_in_brief(fit: FitRecord) -> str:
    """Return the worst error with its side and its cases, as a part of a sentence."""
    found, worst = fit.verification, error_text(fit, fit.worst_error)
    if found is None:
        return f"{worst} on its own {counted(fit.rows, 'row')}, fitted or held out"
    side = "unsafe" if found.unsafe and found.unsafe.error == fit.worst_error else "safe"
    return f"{worst} on the {side} side, on its own {counted(fit.rows, 'case')} and {found.cases:,} more"


def error_statement(fit: FitRecord) -> str:
    """Return the sentences that follow the words "Worst error"."""
    found = fit.verification
    if found is None:
        return f"{error_in_brief(fit)}. Not verified: it can be larger in a corner of the range."
    sides = [(case, side) for case, side in ((found.unsafe, "unsafe"), (found.safe, "safe")) if case]
    sides.sort(key=lambda each: -each[0].error)
    parts = [
        f"{error_text(fit, case.error)} on the {side} side, at {_settings(fit, case.inputs, 5)}"
        for case, side in sides
    ]
    text = (
        f"{'; '.join(parts) or 'none'}. Measured on its own {counted(fit.rows, 'case')} "
        f"and on {found.cases:,} more, which it was not fitted to, from a search of the range."
    )
    if found.where:
        text += f" The search kept to {' and '.join(found.where)}."
    if found.without_result:
        text += f" The error is unknown at {found.without_result:,} more, for lack of a result."
    return text


def narrowing_advice(fit: FitRecord) -> str:
    """Return how to make a large error smaller, or nothing."""
    found = fit.verification
    if found is None or found.narrower is None:
        return ""
    where = json.dumps([*found.where, *found.narrower.where], ensure_ascii=False)
    return (
        f"A narrower range of {found.narrower.name} helps most, and leaves an estimated "
        f"{error_text(fit, found.narrower.error)} before a new fit. "
        f"This line under [design] keeps the solved cases: where = {where}"
    )


def tables(fit: FitRecord) -> list[TextTable]:
    """Return the tables that have rows, without columns that are empty throughout."""
    every = [_coefficients(fit), _symbols(fit), _errors(fit), _tradeoff(fit)]
    if fit.level:
        every.insert(1, table_of_factors(fit.level))
    return [_trimmed(table) for table in every if table.rows]


def table_of_factors(level: DesignLevel) -> TextTable:
    variation = math.sqrt(math.expm1(level.scatter**2))
    rows = [
        ["n", str(len(level.measured)), "number of tests"],
        ["b", f"{level.factors['mean']:.4f}", "slope of tests over predictions"],
        ["s", f"{level.scatter:.4f}", f"scatter of ln(test / prediction); V = {100 * variation:.1f} %"],
    ]
    if level.input_scatter:
        rows.append(["V_rt", f"{level.input_scatter:g}", "scatter of inputs that the tests do not contain"])
    for name, factor in level.factors.items():
        rows.append([f"{name} factor", f"{factor:#.4g}", "applied" if name == level.name else "not applied"])
    if level.gamma_M is None:
        rows.append(["gamma_M", "n/a", "too few tests for a design factor"])
    else:
        rows.append(["gamma_M", f"{level.gamma_M:.4f}", "ratio of characteristic and design"])
    return TextTable("Factors from tests", ["quantity", "value", "meaning"], rows)


def table_of_tests(fit: FitRecord, level: DesignLevel) -> TextTable:
    """Return the numbers behind the plot of tests over predictions."""
    headings, columns = zip(*columns_of_tests(fit, level), strict=True)
    rows = [[f"{value:.5g}" for value in row] for row in zip(*columns, strict=True)]
    return TextTable(PLOT_TITLE, list(headings), rows)


def remarks(fit: FitRecord) -> list[tuple[str, str]]:
    """Return (label, sentence) for the basis, the origin, the safe side, the calibration and reservations."""
    side = "above" if fit.unsafe == "over" else "below"
    definitions = [f"{name} = {text}" for name, text in fit.definitions.items() if name not in fit.tied]
    found = [
        ("Worst error", error_statement(fit)),
        ("Advice", narrowing_advice(fit)),
        *(level_remarks(fit, fit.level) if fit.level else []),
        ("Definitions", "; ".join(definitions)),
        ("Valid only for", conditions(fit, [*fit.tied, *fit.held])),
        ("Basis", fit.basis),
        ("Cross-validation", f"{fit.errors.method}. Unsafe means a prediction {side} the data."),
        ("Origin", fit.origin),
        ("Note", fit.note),
    ]
    if fit.safe_share is not None:
        share = f"{100 * fit.safe_share:g} %"
        text = f"The factor {fit.model.factor:g} is included, to cover {share} of the rows."
        found.append(("Safe side", text))
    if (calibration := fit.calibration) is not None:
        fractile = "5 %" if fit.unsafe == "over" else "95 %"
        text = (
            f"On {calibration.tests} tests, test/prediction has a mean (bias) of {calibration.bias:.3f} "
            f"and a coefficient of variation of {100 * calibration.scatter:.1f} %. The {fractile} "
            f"characteristic factor is {calibration.characteristic_factor:.3f} (lognormal, after "
            "EN 14358); predictions do not include it."
        )
        found.append(("Calibration", text))
    found += [("Excluded", text) for text in fit.exclusions] + [("Warning", text) for text in fit.warnings]
    return [(label, text) for label, text in found if text]


def conditions(fit: FitRecord, names: Iterable[str]) -> str:
    """Return these held or tied names as equations, such as `span = 10 * depth, width = 115 mm`."""
    values = {**fit.held, **fit.tied}
    return _settings(fit, {name: values[name] for name in names}, 10)


def _settings(fit: FitRecord, values: Mapping[str, float | str], digits: int) -> str:
    parts = []
    for name, value in values.items():
        if not isinstance(value, str):
            value = quantity(fit, f"{value:.{digits}g}", name)
        parts.append(f"{name} = {value}")
    return ", ".join(parts)


def _coefficients(fit: FitRecord) -> TextTable:
    model, rows = fit.model, []
    if isinstance(model, Formula):
        for name in model.coefficients:
            error = model.standard_errors.get(name)
            known = "fixed" if name not in model.free else "n/a" if error is None else f"{error:.2g}"
            exact = repr(model.coefficients[name]) if fit.level else ""
            rows.append([name, model.printed(name), known, str(fit.published.get(name, "")), exact])
    return TextTable("Coefficients", ["coefficient", "value", "std. error", "published", "all digits"], rows)


def printed_range(fit: FitRecord, name: str) -> list[str]:
    """Return the ends of an input's range, rounded inwards, so that they pass the range check."""
    low, high = (limit if end else 0.0 for end, limit in zip(fit.ranges[name], fit.limits(name), strict=True))
    ends = [f"{significant(low, 5, ROUND_CEILING):g}", f"{significant(high, 5, ROUND_FLOOR):g}"]
    if float(ends[0]) > float(ends[1]):
        return [f"{end:.12g}" for end in fit.ranges[name]]
    return ends


def _symbols(fit: FitRecord) -> TextTable:
    rows = []
    for name in fit.inputs:
        ends = printed_range(fit, name)
        index = fit.sensitivity.get(name)
        shares = [f"{index.first_order:.3f}", f"{index.total:.3f}"] if index else ["", ""]
        rows.append([name, fit.units.get(name, ""), *ends, *shares])
    rows.append([f"{fit.target} (result)", fit.units.get(fit.target, ""), "", "", "", ""])
    header = ["symbol", "unit", "valid from", "to", "Sobol first order", "Sobol total"]
    return TextTable("Symbols and range of validity", header, rows)


def _errors(fit: FitRecord) -> TextTable:
    rows = []
    for label, score in (("fitted rows", fit.errors.fitted), ("cross-validated", fit.errors.cross_validated)):
        rms, worst, unsafe = (error_text(fit, each) for each in (score.rms, score.worst, score.worst_unsafe))
        rows.append([label, rms, worst, f"{100 * score.unsafe_share:.3g} %", unsafe])
    if found := fit.verification:
        unsafe = error_text(fit, found.unsafe.error if found.unsafe else 0.0)
        rows.append(["whole range, verified", "", error_text(fit, fit.worst_error), "", unsafe])
    return TextTable("Errors", ["error", "RMS", "worst", "unsafe rows", "worst unsafe"], rows)


def tradeoff_entries(fit: FitRecord) -> list[TradeoffEntry]:
    """Return the formula of each length. The chosen one has the errors that are stated for the fit itself."""
    fitted, held_out = fit.errors.fitted, fit.errors.cross_validated
    stated = {"rms": fitted.rms, "worst": fitted.worst, "cross_validated_rms": held_out.rms}
    return [each.model_copy(update=stated) if each.chosen else each for each in fit.tradeoff]


def _tradeoff(fit: FitRecord) -> TextTable:
    rows = []
    for each in tradeoff_entries(fit):
        errors = [error_text(fit, value) for value in (each.rms, each.worst, each.cross_validated_rms)]
        rows.append([str(each.terms), *errors, "chosen" if each.chosen else ""])
    header = ["coefficients", "RMS, fitted rows", "worst, fitted rows", "cross-validated RMS", ""]
    return TextTable("Length against error", header, rows)


def _trimmed(table: TextTable) -> TextTable:
    used = [index for index in range(len(table.header)) if any(row[index] for row in table.rows)]
    return TextTable(
        table.title, [table.header[i] for i in used], [[row[i] for i in used] for row in table.rows]
    )
