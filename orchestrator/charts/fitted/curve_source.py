"""Which fit a chart's curves come from: the one named, the study's best, or one made for the chart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import surrogates
from orchestrator.base.errors import InputError, suggestion
from orchestrator.charts.fitted.free_columns import FreeColumns
from orchestrator.charts.select.cases import ChartCases, is_number, varying
from orchestrator.charts.words import listing
from surrogates import Fit, FitSpec
from surrogates.support.messages import SurrogateError, counted

ROWS_PER_INPUT = 8
# Tuning takes a time that grows with the cube of the rows. A study's own [[fit]] can use them all.
MOST_ROWS = 256


class NoUsableFit(Exception):
    """No fit can give the curves. The message is a sentence that says why."""


@dataclass
class CurveSource:
    """The source of one plotted column. Without a `fit`, each group of cases gets a Gaussian process.

    The plotted column need not be the fit's target. It may be derived from the target. Or the target may
    be derived from a result, as a strength from V: then that result, `through`, is computed backwards.
    """

    plotted: str
    roots: set[str]  # the underived columns that the fit depends on
    needs: set[str]  # these, and those that it takes to get from the fit's target to the plotted column
    fit: Fit | None = None
    through: str | None = None

    @property
    def name(self) -> str:
        if self.fit and self.fit.level:
            return f"fit {self.fit.name}, {self.fit.level.name} level"
        return f"fit {self.fit.name}" if self.fit else "Gaussian process"

    def ignores(self, free: FreeColumns) -> list[str]:
        """Return the columns that the chart shows, holds or selects by, but that do not affect the fit."""
        cases, spec = free.cases, free.cases.spec
        if not self.fit:
            return []
        selecting = [name for name in sorted(spec.where_columns()) if not cases.depends_on_result(name)]
        shown = [name for name in [*spec.axes, *spec.families] if not free.affects(name, self.roots)]
        held = [
            name for name in [*spec.hold, *selecting] if not free.affects(name, self.roots, whole_study=True)
        ]
        return shown + held

    def fit_for(self, cases: ChartCases, solved: pd.DataFrame) -> Fit:
        """Return the fit for the curves through these cases."""
        return self.fit or _gaussian_process(cases, solved, self.plotted)


def choose_sources(free: FreeColumns) -> list[CurveSource]:
    """Return a source for each plotted column."""
    spec = free.cases.spec
    if len(spec.fit) == 1:
        return [_named(free, plotted, spec.fit[0]) for plotted in spec.targets]
    if spec.fit:
        return [_named(free, plotted, name) for plotted, name in zip(spec.targets, spec.fit, strict=True)]
    return [_best(free, plotted) or _for_this_chart(free.cases, plotted) for plotted in spec.targets]


def _from_fit(cases: ChartCases, plotted: str, fit: Fit) -> CurveSource | None:
    """Return how `plotted` follows from the fit, or None if it does not."""
    if not {fit.target, *fit.inputs} <= set(cases.all_rows.columns):
        return None
    roots = cases.roots(*fit.inputs)
    behind = cases.roots(plotted, given=[fit.target])
    if fit.target in behind:
        return CurveSource(plotted, roots, roots | (behind - {fit.target}), fit)
    results = [root for root in cases.roots(fit.target) - roots if cases.is_result(root)]
    if len(results) == 1 and results[0] in behind:
        needs = (roots | behind | cases.roots(fit.target)) - set(results)
        return CurveSource(plotted, roots, needs, fit, through=results[0])
    return None


def _named(free: FreeColumns, plotted: str, name: str) -> CurveSource:
    spec, fits = free.cases.spec, free.cases.data.fits
    if name not in fits:
        advice = suggestion(name, fits) if fits else "Add a [[fit]] of that name, or remove 'fit'."
        raise InputError(f"there is no fit '{name}'. {advice}")
    source = _from_fit(free.cases, plotted, fits[name])
    if source is None:
        raise InputError(
            f"'{plotted}' does not follow from the fit '{name}', which gives {fits[name].target} from "
            f"{listing(fits[name].inputs)}. Plot that, name a fit for each 'y', or remove 'fit'"
        )
    for column in [*spec.axes, *spec.families]:
        if not free.affects(column, source.needs):
            raise InputError(
                f"the fit '{name}' does not depend on '{column}', so it would wrongly show that this has no "
                f"effect. Add '{column}' to the fit's inputs, or remove 'fit'"
            )
    return source


def _best(free: FreeColumns, plotted: str) -> CurveSource | None:
    """Return the most accurate fit that covers the chart. One with a factor is used only by name."""
    cases = free.cases
    known = {*cases.inputs, *free.drivers.values()}
    fits = [fit for fit in cases.data.fits.values() if not fit.safe_share and not fit.level]
    for fit in sorted(fits, key=lambda each: (not each.errors.relative, each.errors.cross_validated.rms)):
        source = _from_fit(cases, plotted, fit)
        if source and not source.ignores(free) and all(map(free.has_levels, source.needs - known)):
            return source
    return None


def _for_this_chart(cases: ChartCases, plotted: str) -> CurveSource:
    words = cases.words
    if plotted in cases.inputs:
        raise NoUsableFit(f"{words.name(plotted)} is an input, so there is no curve to fit.")
    for column in [*cases.spec.axes, *cases.spec.families, *cases.held_by_fit]:
        for root in varying(cases.rows, sorted(cases.roots(column) - set(cases.inputs))):
            if cases.is_sampled(root):
                raise NoUsableFit(f"No curve can be drawn over {words.name(root)}, which is a result.")
    inputs = set(varying(cases.rows, cases.inputs))
    return CurveSource(plotted, roots=inputs, needs=inputs)


def _gaussian_process(cases: ChartCases, rows: pd.DataFrame, plotted: str) -> Fit:
    inputs = [column for column in varying(rows, cases.inputs) if is_number(rows[column])]
    # Levels that are crossed with the samples repeat them, and tell nothing new about the sampled inputs.
    telling = cases.sampled or inputs
    distinct = len(rows.drop_duplicates(telling)) if telling else 1
    least = ROWS_PER_INPUT * max(len(telling), 1)
    if distinct < least:
        raise NoUsableFit(
            f"Too few cases to fit curves: {counted(distinct, 'different one')}, where {least} are needed."
        )
    ranges = {column: cases.covered_range(column, rows) for column in inputs}
    log = [column for column, (low, high) in ranges.items() if 0 < 2 * low <= high]
    if rows[plotted].min() > 0:
        log.append(plotted)
    if len(rows) > MOST_ROWS:
        drawn = np.random.default_rng(0).choice(rows.index, MOST_ROWS, replace=False)
        rows = rows.loc[np.unique([*drawn, *rows[inputs].idxmin(), *rows[inputs].idxmax()])]
    try:
        spec = FitSpec(name="chart", target=plotted, inputs=inputs, gp=True, log=log, folds=5, ranges=ranges)
        return surrogates.fit(rows[[plotted, *inputs]], spec)
    except SurrogateError as error:
        raise NoUsableFit(f"No curves could be fitted. {error}") from None
