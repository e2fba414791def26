"""Finds the fits, charts, tables and proposal that cannot be made, whatever the solves will give.

They are rehearsed on the real inputs with made-up results. A problem counts only if it comes up again, in the
same words, with results of quite another size.
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.models.interface import Plan
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.fits import completed_spec, read_tests
from orchestrator.pipeline.products import chart_data
from orchestrator.pipeline.strategies import Grid
from orchestrator.study.basis import fixed_inputs, tied_inputs, with_sources
from orchestrator.study.file.chart_spec import ChartSpec
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate as evaluate_rows
from surrogates.spec import FitSpec
from surrogates.support.messages import SurrogateError

if TYPE_CHECKING:
    from surrogates import Fit

_SIZES = (100.0, 0.5, 1e5)  # of the made-up results


def warn_before_solving(strategy: Grid, evaluate: Evaluator) -> None:
    """The run goes on, because its results are good without these products."""
    workspace = evaluate.workspace
    if workspace.display.is_silent or not workspace.out or not workspace.may_solve:
        return
    if not _has_products(strategy.study) or evaluate.solver.name == "none":
        return
    if not evaluate.stored(strategy.plan).computation.pending:
        return
    # Nor may a rehearsal that goes wrong cost the results. The real products will show what is the matter.
    with suppress(Exception):
        if problems := foreseen_problems(strategy):
            advice = "The cases are solved all the same. Correct this, and run again."
            workspace.display.say("\n".join([*problems, advice]))


def foreseen_problems(strategy: Grid) -> list[str]:
    """Return a sentence for each product that the files alone rule out."""
    study, first_cases = strategy.study, len(strategy.plan.cases)
    if not strategy.plan.valid or not _has_products(study):
        return []
    plan = strategy.fullest_plan
    problems = Rehearsal(study, plan, _SIZES[0]).problems(first_cases)
    for size in _SIZES[1:]:
        if problems:
            again = Rehearsal(study, plan, size).problems(first_cases)
            problems = [problem for problem in problems if problem in again]
    return problems


def _has_products(study: Study) -> bool:
    return bool(study.file.fit or study.file.chart or study.file.table)


class Rehearsal:
    def __init__(self, study: Study, plan: Plan, size: float) -> None:
        self.study, self._found = study, list[str]()
        self.table = table = plan.cases.reset_index(drop=True)
        status = ["invalid" if index in plan.invalid else "ok" for index in table.index]
        table[["case", "status", "message", "solver"]] = pd.DataFrame(
            {"case": table.index + 1, "status": status, "message": "", "solver": ""}
        )
        random = np.random.default_rng(0)
        made_up = {
            name: size * random.uniform(1.0, 1.1, len(table))
            for name in [*study.inputs, *study.outputs, *study.derived]
            if self._needs_results([name])
        }
        self.table = table = pd.concat(
            [table.drop(columns=made_up, errors="ignore"), pd.DataFrame(made_up)], axis=1
        )
        for name, formula in study.derived.items():
            if name not in made_up:
                table[name] = evaluate_rows(formula, table)

    def problems(self, first_cases: int) -> list[str]:
        file, fits = self.study.file, {}
        for fit in file.fit:
            is_adaptive = file.adaptive and file.adaptive.fit == fit.name
            with self._noting(f"The fit '{fit.name}' cannot be made"):
                if stand_in := self._fit(fit, self.table[:first_cases] if is_adaptive else self.table):
                    fits[fit.name] = stand_in
        for chart in file.chart:
            with self._noting(f"The chart '{chart.name}' cannot be drawn"):
                self._chart(chart, fits)
        for table in file.table:
            from orchestrator.report.lookup import cell_places

            if not self._needs_results([*table.rows, table.columns]):
                with self._noting(f"The table '{table.name}' cannot be made"):
                    cell_places(self.study, table, self.table)
        return self._found

    @contextmanager
    def _noting(self, start: str) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # They would be about made-up numbers.
                yield
        except (InputError, SurrogateError) as error:
            reason = str(error)
            self._found.append(f"{start}: {reason if reason.endswith(('.', '?')) else reason + '.'}")

    def _needs_results(self, names: Iterable[str]) -> bool:
        study = self.study
        return any(name in study.outputs or name in study.sought for name in with_sources(study, names))

    def _is_undefined(self, names: Iterable[str]) -> bool:
        """Tell whether the made-up results give one of these no value, as under a root. The real ones may."""
        derived = self.study.derived
        made_up = [name for name in with_sources(self.study, names) if self._needs_results([name])]
        return any(
            np.isnan(evaluate_rows(derived[name], self.table)).all() for name in made_up if name in derived
        )

    def _fit(self, spec: FitSpec, table: pd.DataFrame) -> "Fit | None":
        """Check the fit, its tests and its proposal. Return a stand-in for the charts."""
        from surrogates.fitting import check_fit, check_tests

        study, proposal = self.study, self.study.file.proposal
        spec = completed_spec(spec, study, table)
        check_fit(table, spec, study.units)
        stand_in = self._stand_in(spec.name, spec.target, spec.input_names(), spec.ranges)
        if (tests := read_tests(study, spec, table)) is None:
            return stand_in
        rows = table.loc[
            table["status"] == "ok", [name for name in table if name in (*study.inputs, *spec.columns())]
        ]
        usable = check_tests(tests, spec, rows, stand_in)
        if proposal and proposal.fit == spec.name:
            from orchestrator.pipeline import proposal as page

            with self._noting("The proposal cannot be written"):
                page.check_tests(study, proposal, table, tests, usable)
        return stand_in

    def _stand_in(
        self, name: str, target: str, inputs: list[str], ranges: dict[str, tuple[float, float]]
    ) -> "Fit | None":
        """Return a plane through the made-up results, which takes no time to fit."""
        import surrogates

        spec = FitSpec(
            name=name, target=target, inputs=inputs, method="polynomial", degree=1, folds=2, ranges=ranges
        )
        held = fixed_inputs(self.study, self.table)
        with suppress(SurrogateError):
            return surrogates.fit(
                self.table, spec, units=self.study.units, held=held, tied=tied_inputs(self.study, held)
            )
        return None

    def _chart(self, spec: ChartSpec, fits: "dict[str, Fit]") -> None:
        from orchestrator.charts.chart import plan_chart
        from orchestrator.charts.fitted.curve_source import ROWS_PER_INPUT
        from orchestrator.charts.select.cases import ChartCases
        from orchestrator.charts.select.overlay import read_overlay

        study = self.study
        data = chart_data(study, self.table)
        selecting = [*spec.axes, *spec.families, *spec.hold, *spec.along, *spec.where_columns()]
        if (
            self._needs_results(selecting)
            or self._is_undefined(spec.targets)
            or not set(spec.fit) <= fits.keys()
        ):
            # The results decide which cases are drawn, and how. They do not change the tables of tests.
            cases = ChartCases(spec.model_copy(update={"where": [], "hold": {}}), data)
            for overlay in spec.tests:
                read_overlay(cases, overlay, [])
            return
        sampled = study.parameters.dimensions
        if sampled and len(self.table) >= ROWS_PER_INPUT * len(sampled):
            # The chart would otherwise take the time to fit a Gaussian process of its own.
            inputs = [name for name in study.varied if pd.api.types.is_numeric_dtype(self.table[name])]
            for target in set(spec.targets).difference(inputs):
                if stand_in := self._stand_in("stand-in", target, inputs, {}):
                    fits = fits | {f"for {target}": stand_in}
        plan_chart(spec, replace(data, fits=fits))
