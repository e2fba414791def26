"""The commands that fit a table, predict from a fit and export it."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orchestrator.base.errors import InputError
from surrogates.support.messages import counted
from surrogates.support.spelling import unused_name

if TYPE_CHECKING:
    import pandas as pd

    from surrogates import Fit, FitSpec

_MODEL, _SOLVING, _ERRORS = "Model", "Solving", "Errors"
_CODES, _RECORD = "For design codes", "For the record"

FitFile = Annotated[Path, typer.Argument(metavar="FIT.json", help="A fit file.", show_default=False)]
TableFile = Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV or Excel table.", show_default=False)]


def _option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def fit(
    table: TableFile,
    target: Annotated[str, _option(_MODEL, "COLUMN", "The column to predict.")],
    out: Annotated[Path | None, _option(_MODEL, "FIT.json", "Where to save the fit.")] = None,
    formula: Annotated[str | None, _option(_MODEL, "EXPR", "A formula of columns and coefficients.")] = None,
    coefficients: Annotated[str | None, _option(_MODEL, "A,B", "The formula's names to fit.")] = None,
    gp: Annotated[bool, _option(_MODEL, None, "Fit a Gaussian process.", "--gp")] = False,
    search: Annotated[bool, _option(_MODEL, None, "Search for a short formula.", "--search")] = False,
    terms: Annotated[
        int | None, _option(_MODEL, "N", "The most coefficients of a search; default 6.")
    ] = None,
    no_fill: Annotated[bool, _option(_MODEL, None, "Search on the table's rows alone.", "--no-fill")] = False,
    method: Annotated[str | None, _option(_MODEL, "NAME", "A form by name: polynomial or power_law.")] = None,
    degree: Annotated[int | None, _option(_MODEL, "N", "The polynomial's degree; default 2.")] = None,
    inputs: Annotated[list[str] | None, _option(_MODEL, "a,b", "The columns to predict from.")] = None,
    loss: Annotated[
        str | None,
        _option(_SOLVING, "NAME", "What to minimise: absolute, relative, worst or worst_absolute."),
    ] = None,
    start: Annotated[str | None, _option(_SOLVING, "A=1,B=2", "Start values; seldom needed.")] = None,
    fixed: Annotated[str | None, _option(_SOLVING, "A=1,B=2", "Coefficients that keep these values.")] = None,
    bounds: Annotated[str | None, _option(_SOLVING, "A=0:1,B=0:", "Limits of coefficients.")] = None,
    log: Annotated[
        str | None, _option(_SOLVING, "a,b", "Columns that a Gaussian process takes logarithms of.")
    ] = None,
    points: Annotated[int | None, _option(_SOLVING, "N", "The most points of a Gaussian process.")] = None,
    group: Annotated[
        str | None, _option(_ERRORS, "COLUMN", "Hold out together rows that share this.")
    ] = None,
    folds: Annotated[int | None, _option(_ERRORS, "N", "The number of cross-validation folds.")] = None,
    ranges: Annotated[
        str | None, _option(_ERRORS, "a=0:1", "Ranges of validity; default the data's.")
    ] = None,
    unsafe: Annotated[
        str | None, _option(_ERRORS, "over|under", "The unsafe error: over (default) for a capacity.")
    ] = None,
    sensitivity: Annotated[bool, _option(_ERRORS, None, "Compute Sobol indices.", "--sensitivity")] = False,
    dimensionless: Annotated[
        bool, _option(_CODES, None, "Search among dimensionless groups of the inputs.", "--dimensionless")
    ] = False,
    references: Annotated[
        str | None, _option(_CODES, "a=600", "Values by which a dimensionless search divides columns.")
    ] = None,
    increasing: Annotated[
        str | None, _option(_CODES, "a,b", "Inputs with which a searched formula must never fall.")
    ] = None,
    decreasing: Annotated[
        str | None, _option(_CODES, "a,b", "Inputs with which a searched formula must never rise.")
    ] = None,
    digits: Annotated[int | None, _option(_CODES, "N", "Round coefficients, refitting the rest.")] = None,
    safe_share: Annotated[
        float | None, _option(_CODES, "0.95", "Scale the fit to be safe for this share of the rows.")
    ] = None,
    tests: Annotated[Path | None, _option(_CODES, "TABLE", "Test results to calibrate against.")] = None,
    tests_target: Annotated[
        str | None, _option(_CODES, "COLUMN", "The measured column, if not named like the target.")
    ] = None,
    level: Annotated[
        str | None, _option(_CODES, "NAME", "Scale the fit to the tests: mean, characteristic or design.")
    ] = None,
    input_scatter: Annotated[
        float | None, _option(_CODES, "0.1", "For a level: the scatter V_rt that the tests do not contain.")
    ] = None,
    name: Annotated[str | None, _option(_RECORD, "TEXT", "The fit's name; default that of its file.")] = None,
    units: Annotated[
        str | None, _option(_RECORD, "a=mm,b=kN", "Units that the header does not state.")
    ] = None,
    published: Annotated[str | None, _option(_RECORD, "A=1,B=2", "Values to print for comparison.")] = None,
    note: Annotated[str | None, _option(_RECORD, "TEXT", "A remark that every export carries.")] = None,
) -> None:
    """Fit a formula or a Gaussian process to a table, and report its cross-validated errors."""
    from surrogates.spec import parse_spec

    options = {
        "name": name or (re.sub(r"\W", "_", out.stem)[:100] if out and out.stem else None),
        "target": target,
        "formula": formula,
        "coefficients": _names(coefficients),
        "gp": gp,
        "search": search,
        "terms": terms,
        "fill": False if no_fill else None,
        "dimensionless": dimensionless or None,
        "references": _pairs("--references", references),
        "increasing": _names(increasing),
        "decreasing": _names(decreasing),
        "method": method and method.replace("-", "_"),
        "degree": degree,
        "inputs": _names(",".join(inputs) if inputs else None),
        "loss": loss and loss.replace("-", "_"),
        "start": _pairs("--start", start),
        "fixed": _pairs("--fixed", fixed),
        "bounds": _intervals("--bounds", bounds),
        "log": _names(log),
        "points": points,
        "group": group,
        "folds": folds,
        "ranges": _intervals("--ranges", ranges),
        "unsafe": unsafe,
        "sensitivity": sensitivity,
        "digits": digits,
        "safe_share": safe_share,
        "tests_target": tests_target,
        "level": level,
        "input_scatter": input_scatter,
        "published": _pairs("--published", published),
        "note": note,
    }
    spec = parse_spec({key: value for key, value in options.items() if value is not None})
    _protect(out, table, tests)
    result = _fit_table(table, spec, _pairs("--units", units), tests)
    if out:
        result.save(out)
    print(result.summary())
    print(f"Saved as {out}" if out else "Not saved: add --out FIT.json to keep it.", file=sys.stderr)


def _fit_table(table: Path, spec: "FitSpec", stated_units: dict[str, str], tests: Path | None) -> "Fit":
    from orchestrator.api import fits
    from surrogates import SurrogateError

    frame, units = fits.read_data(table, spec, stated_units)
    for column in stated_units:
        if column not in frame:
            raise SurrogateError(f"--units names '{column}', which is not a column of {table}.")
    try:
        return fits.fit(frame, spec, units=units | stated_units, origin=table.name, tests=tests)
    except SurrogateError as error:
        raise SurrogateError(f"{table}: {error}") from None


def predict(
    fit_file: FitFile,
    table: TableFile,
    solve_for: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Find the input at which the fit gives the table's target column."),
    ] = None,
) -> None:
    """Print the table as CSV, with the columns predicted, std and in_range added."""
    import surrogates
    from orchestrator.api.fits import read_for_fit
    from surrogates.exports.level_facts import NOT_COVERED, level_statement

    model = surrogates.load_fit(fit_file)
    names = [*model.inputs, *model.held, *model.tied]
    if solve_for is not None:
        names += [model.target, *model.units]
    frame, units = read_for_fit(table, {name: model.units.get(name, "") for name in names})
    try:
        predictions = model.predict(frame) if solve_for is None else model.solve_for(frame, solve_for)
    except surrogates.SurrogateError as error:
        raise surrogates.SurrogateError(f"{table}: {error}") from None
    if solve_for is None:
        _print_beside(frame, predictions, units, [])
        warnings = _range_warnings(predictions) + _condition_warnings(model, frame)
    else:
        filled = list(predictions.columns[: predictions.columns.get_loc("predicted")])
        _print_beside(frame, predictions, units, filled)
        solved = frame.assign(**dict(predictions[filled].items()))
        warnings = _condition_warnings(model, solved)
        if unsolved := int((~predictions["in_range"]).sum()):
            rows = counted(len(predictions), "row has", "rows have")
            warnings.insert(0, f"{unsolved} of {rows} no single valid solution. See the column 'solution'.")
        if model.units.get(solve_for, "-") != "-":
            print(f"'{solve_for}' is in {model.units[solve_for]}.", file=sys.stderr)
    if model.level:
        print(f"{level_statement(model.level)} {NOT_COVERED}", file=sys.stderr)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for warning in model.warnings:
        print(f"Warning from the fit: {warning}", file=sys.stderr)


def _print_beside(
    frame: "pd.DataFrame", added: "pd.DataFrame", units: dict[str, str], filled: list[str]
) -> None:
    """Print the table with the added columns. Those in `filled` take the place of an empty column."""
    from orchestrator.tables.files import table_text
    from surrogates.data import blank

    headers = {name: f"{name} [{unit}]" for name, unit in units.items()}
    old_headers = dict(headers)
    for name in added.columns.intersection(frame.columns):
        if name in filled and blank(frame[name]).all():
            continue
        kept = unused_name(f"{name}_table", frame.columns)
        old_headers[name] = headers.get(name, name).replace(name, kept, 1)
        print(f"The table's own column '{name}' is printed as '{kept}'.", file=sys.stderr)
    added = added.rename(columns={name: headers.get(name, name) for name in filled})
    sys.stdout.write(table_text(frame.rename(columns=old_headers).assign(**dict(added.items()))))


def _range_warnings(predictions: "pd.DataFrame") -> list[str]:
    warnings, rows = [], len(predictions)
    empty = int(predictions["predicted"].isna().sum())
    if outside := int((~predictions["in_range"]).sum()) - empty:
        warnings.append(
            f"{outside} of {counted(rows, 'row lies', 'rows lie')} outside the range of validity."
        )
    if empty:
        warnings.append(
            f"{empty} of {counted(rows, 'row has', 'rows have')} no prediction: an input is empty, or "
            f"the fit is undefined there."
        )
    return warnings


def _condition_warnings(model: "Fit", frame: "pd.DataFrame") -> list[str]:
    from orchestrator.models.beam.results_file import unread_inputs
    from surrogates.data import departures
    from surrogates.exports.facts import conditions

    warnings = []
    if departed := [name for name, rows in departures(frame, model.held, model.tied).items() if rows.any()]:
        warnings.append(
            f"the fit holds only for {conditions(model, departed)}. "
            "The table gives other values, which the predictions do not follow."
        )
    if unread := unread_inputs(model, frame):
        warnings.append(f"the predictions do not follow the table's {', '.join(unread)}.")
    return warnings


def export(
    fit_file: FitFile,
    to: Annotated[str, typer.Option(metavar="python|latex|xlsx|markdown|html", help="The format.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
) -> None:
    """Write a fit as a Python file, a LaTeX document, an Excel workbook, Markdown or a calculator in HTML."""
    import surrogates

    _protect(out, fit_file)
    surrogates.export(surrogates.load_fit(fit_file), to, out)
    print(f"Saved as {out}", file=sys.stderr)


def _protect(out: Path | None, *sources: Path | None) -> None:
    if out and any(source and out.resolve() == source.resolve() for source in sources):
        raise InputError(f"--out would overwrite {out}, which this command reads. Choose another name.")


def _names(text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",") if name.strip()]


def _pairs(flag: str, text: str | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in _names(text) or []:
        name, _, value = map(str.strip, item.partition("="))
        if not name or not value:
            raise InputError(f"{flag}: write '{item}' as NAME=VALUE, with a point in decimals.")
        if name in pairs:
            raise InputError(f"{flag}: '{name}' is given twice.")
        pairs[name] = value
    return pairs


def _intervals(flag: str, text: str | None) -> dict[str, tuple[str, str]]:
    intervals = {}
    for name, value in _pairs(flag, text).items():
        low, colon, high = map(str.strip, value.partition(":"))
        if not colon:
            raise InputError(f"{flag}: write '{name}={value}' as {name}=LOW:HIGH.")
        intervals[name] = (low or "-inf", high or "inf")
    return intervals
