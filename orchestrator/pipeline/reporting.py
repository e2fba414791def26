"""Gathers from a finished batch what report.html shows, and writes the file."""

import os
from collections.abc import Sequence

import pandas as pd

from orchestrator.base.errors import HolebeamError
from orchestrator.batch.batch import Batch
from orchestrator.batch.ledger import Ledger
from orchestrator.batch.plan import covers
from orchestrator.beams.shape import Shape
from orchestrator.fem.field import StressField
from orchestrator.pipeline.products import Products
from orchestrator.pipeline.spot_check import SpotCheck
from orchestrator.report.cases import Case, representatives

FILE = "report.html"


def make_report(batch: Batch, results: pd.DataFrame, products: Products, notes: Sequence[str]) -> None:
    path, temporary = batch.out / FILE, batch.out / f".{FILE}.tmp"
    try:
        temporary.write_text(_page(batch, results, products, notes), encoding="utf-8", errors="replace")
        os.replace(temporary, path)
    except Exception as error:
        # The results are written by now, and no fault in showing them may cost the run.
        known = isinstance(error, HolebeamError | OSError)
        products.problems.append(f"{FILE} was not written: {error if known else repr(error)}")
        if temporary.is_file():
            temporary.unlink()
    else:
        products.made(path)


def _page(batch: Batch, results: pd.DataFrame, products: Products, notes: Sequence[str]) -> str:
    study = batch.study
    cases = _cases(batch, batch.ledger, results) if batch.ledger.plan.beams else []
    check = SpotCheck(batch.store, batch.executor, batch.options, batch.may_solve)
    # A quick study is kept quick; one that ends in a formula or a chart can afford a second check.
    most = 2 if study.file.fit or study.file.chart else 1
    by_shape: dict[Shape, Case] = {}
    for case in cases:
        if case.field:
            by_shape.setdefault(case.beam.shape, case)
    for case in list(by_shape.values())[:most]:
        if study.own.source:
            check.skip(case.number, "the built-in solver cannot repeat what the study's own template does")
        else:
            names = tuple(name for name in case.outcomes if name not in study.rules)
            check.start(case.number, study.file.model, case.beam, names)

    from orchestrator.report.page import Page

    page = Page(study, results, batch.snapshot("finished"), cases, products.fits, products.charts)
    return page.html(check.finish(), products.problems, notes)


def _cases(batch: Batch, ledger: Ledger, results: pd.DataFrame) -> list[Case]:
    criteria, cases = batch.study.file.criteria, []
    solved_first = sorted(criteria, key=lambda name: name not in ledger.criteria)
    outputs = results[["status", *batch.study.outputs]]  # without the user's columns, whatever their names
    for index, role in representatives(outputs, solved_first).items():
        beam, field, outcomes = ledger.plan.beams[index], None, {}
        if ledger.status(index) == "ok":
            outcomes = {name: ledger.outcomes[name][index] for name in solved_first}
            solves = batch.store.solves(ledger.solver.key(beam.shape)) if ledger.criteria else []
            if solve := next((each for each in solves if covers(each.loads, {beam.loading.load})), None):
                field = StressField.from_bytes(batch.store.field(solve))
        cases.append(Case(index + 1, role, beam, outcomes, field))
    return cases
