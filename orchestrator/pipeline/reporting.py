"""Gathers from a finished batch what report.html shows, and writes the file."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from orchestrator.base.errors import HolebeamError
from orchestrator.batch.batch import Batch
from orchestrator.pipeline.product_files import Products
from orchestrator.pipeline.spot_check import SpotCheck
from orchestrator.report.cases import ShownCase, representatives

if TYPE_CHECKING:
    from orchestrator.charts.data import Drawn
    from orchestrator.report.lookup import LookupTable
    from surrogates import Fit

FILE = "report.html"


def make_report(
    batch: Batch,
    results: pd.DataFrame,
    fits: "Mapping[str, Fit]",
    charts: "Mapping[str, Drawn]",
    lookups: "Sequence[LookupTable]",
    products: Products,
    notes: Sequence[str],
) -> None:
    try:
        cases = _shown_cases(batch, results)
        check = _start_spot_check(batch, cases)

        from orchestrator.report.page import Page, Progress

        snapshot = batch.snapshot("finished")
        progress = Progress(snapshot.solver, snapshot.tally(), snapshot.counts, snapshot.causes)
        page = Page(batch.study, results, progress, cases, fits, charts, lookups)
        html = page.html(check.finish(), products.problems, notes)
    except Exception as error:
        # The results are written by now, and no fault in showing them may cost the run.
        known = isinstance(error, HolebeamError | OSError)
        products.problems.append(f"{FILE} was not written: {error if known else repr(error)}")
        products.try_again = True
        return
    products.write(FILE, html.encode(errors="replace"))
    if check.incomplete:
        products.try_again = True


def _start_spot_check(batch: Batch, cases: Sequence[ShownCase]) -> SpotCheck:
    study = batch.study
    check = SpotCheck(batch.store, batch.executor, batch.options, batch.may_solve, study.model.preload)
    # A quick study is kept quick; one that ends in a formula or a chart can afford a second check.
    most = 2 if study.file.fit or study.file.chart else 1
    for case in _one_of_each_shape(cases)[:most]:
        if study.model.template_name:
            check.skip(case.number, "the built-in solver cannot repeat what the study's own template does")
        else:
            check.start(case.number, case.solved)
    return check


def _shown_cases(batch: Batch, results: pd.DataFrame) -> list[ShownCase]:
    outputs = results[["status", *batch.study.outputs]]  # without the user's columns, whatever their names
    cases = []
    for index, role in representatives(outputs, batch.study.model.methods).items():
        if solved := batch.computation.solved_beam(index):
            cases.append(ShownCase(index + 1, role, solved))
    return cases


def _one_of_each_shape(cases: Sequence[ShownCase]) -> list[ShownCase]:
    by_shape: dict[object, ShownCase] = {}
    for case in cases:
        if case.solved.field:
            by_shape.setdefault(case.solved.beam.shape, case)
    return list(by_shape.values())
