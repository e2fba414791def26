"""Design charts and load tables from the results of a study."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.charts import style
from orchestrator.charts.data import ChartData, DrawnChart, Plot
from orchestrator.charts.figure import chart_figure
from orchestrator.charts.fitted.curve_source import NoUsableFit
from orchestrator.charts.fitted.plot import fitted_plot
from orchestrator.charts.load_table import write_load_table
from orchestrator.charts.select.cases import ChartCases, is_number
from orchestrator.charts.select.layout import choose_layout
from orchestrator.charts.select.overlay import add_tests
from orchestrator.charts.select.solved import scatter_plot, solved_plot
from orchestrator.charts.words import ColumnWords, listing
from orchestrator.study.file.chart_spec import ChartSpec
from surrogates.design.levels import basis_before_factor
from surrogates.support.atomic import atomic_write
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError

MOST_MARKERS, MOST_CONTOUR_MARKERS = 4000, 500  # in one panel
_PICTURES = ("png", "svg", "pdf")


def draw_chart(spec: ChartSpec, data: ChartData, folder: Path) -> DrawnChart:
    """Write NAME.png, .svg and .pdf, and the load table NAME.csv and .xlsx, into `folder`."""
    return prepare_chart(spec, data, folder)()


def prepare_chart(spec: ChartSpec, data: ChartData, folder: Path) -> Callable[[], DrawnChart]:
    """Work out the numbers of a chart. Return the rest of `draw_chart`, which another process can do."""
    refuse_overwriting(spec, data, folder)
    with _explained(spec, folder):
        plot = plan_chart(spec, data)
        return partial(_draw, spec, plot, ColumnWords(spec, data.units, plot.design_levels), folder)


def _draw(spec: ChartSpec, plot: Plot, words: ColumnWords, folder: Path) -> DrawnChart:
    pictures = [folder / f"{spec.name}.{kind}" for kind in _PICTURES]
    caption = ""
    with _explained(spec, folder):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            figure = chart_figure(spec, plot, words)
            folder.mkdir(parents=True, exist_ok=True)
            for path in pictures:
                style.save(figure, path, spec.dpi, spec.editable_text)
        files = pictures + write_load_table(spec, plot, words, folder)
        if spec.caption:
            caption = " ".join(plot.notes)
            files.append(folder / f"{spec.name}.caption.txt")
            with atomic_write(files[-1]) as file:
                file.write(f"{caption}\n".encode())
    notes = list(plot.notes)
    if any("missing from" in str(warning.message) for warning in caught):
        notes.append("The font lacks some letters of the labels; they appear as boxes.")
    if any("collapsed to zero" in str(warning.message) for warning in caught):
        notes.append("The labels leave too little room for the panels; raise 'width'.")
    return DrawnChart(files, notes, caption)


@contextmanager
def _explained(spec: ChartSpec, folder: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, SurrogateError) as error:
        reason = str(error)
        raise InputError(reason if reason.endswith((".", "?")) else f"{reason}.") from None
    except OSError as error:
        raise HolebeamError(
            f"Chart '{spec.name}': cannot write {error.filename or folder}: {error.strerror}."
        ) from None


def refuse_overwriting(spec: ChartSpec, data: ChartData, folder: Path) -> None:
    """Raise InputError if a table of the chart's tests has the place of one of its files in `folder`."""
    outputs = [
        (folder / f"{spec.name}.{kind}").resolve() for kind in (*_PICTURES, "csv", "xlsx", "caption.txt")
    ]
    for overlay in spec.tests:
        if (data.base / overlay.file).resolve() in outputs:
            raise InputError(f"its load table would overwrite {overlay.file}. Give the chart another name.")


def plan_chart(spec: ChartSpec, data: ChartData) -> Plot:
    """Return the numbers and remarks of a chart without drawing it."""
    cases = ChartCases(spec, data)
    units = {unit for unit in map(cases.words.unit, spec.plotted) if unit}
    if len(units) > 1:
        keys = "'y' and 'rule'" if spec.rule else "'y'"
        raise InputError(
            f"the columns of {keys} are in {listing(sorted(units))}. Give each unit its own chart"
        )
    plot, cases = _best_plot(cases)
    cases.require_values()
    if not plot.fitted:
        _refuse_keys_of_a_fit(spec)
    _state_inputs(cases, plot)
    plot.notes += cases.notes()
    _thin_markers(plot, MOST_CONTOUR_MARKERS if spec.z else MOST_MARKERS)
    for overlay in spec.tests:
        add_tests(cases, plot, overlay)
    if fixed := {name: value for name, value in data.fixed.items() if name not in plot.held}:
        plot.notes.append(f"In all cases: {cases.words.settings(fixed)}.")
    plot.notes += _basis_notes(spec, data, plot)
    if spec.note:
        plot.notes.append(spec.note)
    if {*spec.y, *spec.rule} <= set(data.shear_capacities):
        plot.quantity = "Shear capacity"
    return plot


def _best_plot(selection: ChartCases) -> tuple[Plot, ChartCases]:
    """Return the best plot that the design allows, and the cases that it is drawn from.

    Lines through the solved cases are tried first, then a fit, and last a scatter.
    """
    spec = selection.spec
    if spec.kind == "scatter":
        return scatter_plot(selection), selection
    if not spec.fit and not selection.sampled:
        for column, value in selection.held_by_fit.items():
            advice = "Choose one of them"
            if is_number(selection.rows[column]):
                advice += ", or name a 'fit' to interpolate"
            raise InputError(f"{selection.no_such_level(column, value)}. {advice}")
        cases = selection.copy()
        layout = choose_layout(cases, spec.families, spec.axes, cases.stepped, solved=True)
        if layout.joinable and (plot := solved_plot(cases, layout)):
            return plot, cases
        if not spec.z:
            return scatter_plot(selection), selection
    cases = selection.copy()
    try:
        return fitted_plot(cases), cases
    except NoUsableFit as reason:
        if spec.fit:
            raise InputError(f"{reason} Remove 'fit'") from None
        if spec.z:
            raise InputError(f"contours need a full grid of cases, or a fit. {reason}") from None
        return scatter_plot(selection, str(reason)), selection


def _refuse_keys_of_a_fit(spec: ChartSpec) -> None:
    if spec.table.x or spec.table.y:
        raise InputError(
            "'table.x' and 'table.y' tabulate a fit, but this chart shows solved cases. Name a 'fit'"
        )
    if spec.rule:
        raise InputError("a 'rule' is drawn beside a fit. Name a 'fit', or list the rule's column under 'y'")


def _basis_notes(spec: ChartSpec, data: ChartData, plot: Plot) -> list[str]:
    """Say what kind of values the plotted columns hold."""
    notes = []
    if without_level := [column for column in spec.plotted if column not in plot.design_levels]:
        notes.append(data.basis(without_level))
    if plot.design_levels:
        notes.append(basis_before_factor(data.basis(list(plot.design_levels))))
    return [note for note in notes if note]


def _state_inputs(cases: ChartCases, plot: Plot) -> None:
    """State the inputs that have one value on each curve but that no axis, legend or heading gives."""
    spec, words = cases.spec, cases.words
    selecting = {name for text in spec.where for name in Expression(text).text_names}
    for column in cases.inputs:
        values = [series.conditions.get(column) for series in plot.series]
        if column in {*plot.panel_keys, *plot.line_keys, *plot.held, *selecting} or None in values:
            continue
        if len(set(values)) > 1:
            plot.tied.append(column)
        elif cases.rows[column].nunique() == 1:
            plot.held[column] = values[0]
    if plot.tied:
        extents = (
            words.extent(c, pd.Series([each.conditions[c] for each in plot.series])) for c in plot.tied
        )
        plot.notes.append(f"The {'panels' if spec.z else 'curves'} also differ in {listing(extents)}.")
    if plot.held:
        plot.notes.insert(0, f"Held: {words.settings(plot.held)}.")


def _thin_markers(plot: Plot, most: int) -> None:
    """Limit the markers of a panel, so that later series do not hide earlier ones. Tables keep every row."""
    share = max(most * len(plot.panels) // len(plot.series), 100)
    thinned = False
    for series in plot.series:
        if series.curve is not None and not plot.fitted:
            continue
        if series.solved is not None and len(series.solved) > share:
            series.solved, thinned = _sample(series.solved, share), True
        if series.nearby is not None and len(series.nearby) > share:
            series.nearby, thinned = _sample(series.nearby, share), True
    if thinned:
        plot.notes.append("The markers are a random sample of the cases, with the lowest and the highest.")


def _sample(points: pd.DataFrame, size: int) -> pd.DataFrame:
    kept = {*points.sample(size, random_state=0).index, points["value"].idxmin(), points["value"].idxmax()}
    return points.loc[sorted(kept)]
