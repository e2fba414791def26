"""Takes an open batch to its end: the results, then fits, charts and the report."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from orchestrator.batch.batch import Batch
from orchestrator.batch.solver_files import AUTO_LIMIT
from orchestrator.batch.status import Snapshot, write_snapshot
from orchestrator.models.computation import Computation, SolverChoice
from orchestrator.models.interface import Plan
from orchestrator.pipeline.adaptive import AdaptiveSampler
from orchestrator.pipeline.earlier import set_aside
from orchestrator.pipeline.products import Products
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study


@dataclass
class Run:
    """A study that was run. `computation` can read the store only inside `open_run`."""

    study: Study
    out: Path
    results: pd.DataFrame
    doubts: list[str]  # about the units of finished cases
    snapshot: Snapshot
    products: Products
    notes: list[str]
    solver: SolverChoice
    computation: Computation


def complete(batch: Batch, plan: Plan, points: np.ndarray) -> Run:
    study, products, notes = batch.study, Products(batch.out, batch.store), []
    if moved := set_aside(products, study.origin.path):
        notes.append(moved)
    products.remove_earlier()
    if study.file.adaptive:
        sampler = AdaptiveSampler(batch, points)
        results = sampler.compute(plan)
        notes += sampler.notes
        products.problems += sampler.problems
    else:
        results = batch.compute(plan)
    if batch.files.full:
        notes.append(f"Only the first {AUTO_LIMIT / 1e6:.0f} MB of decks are kept; --keep decks keeps all.")
    notes += batch.computation.remarks()
    _make_products(batch, results, products, notes)
    snapshot = batch.snapshot("finished")
    write_snapshot(batch.out, snapshot)
    table, doubts = results
    return Run(study, batch.out, table, doubts, snapshot, products, notes, batch.solver, batch.computation)


def _make_products(batch: Batch, results: StudyResults, products: Products, notes: list[str]) -> None:
    if batch.options.xlsx:
        products.make_table("results.xlsx", results.table)
    for name, table in batch.computation.extra_tables().items():
        products.make_table(name, table)
    products.make_fits(batch.study, results)
    products.make_charts(batch.study, results)
    if batch.options.report:
        from orchestrator.pipeline.reporting import make_report

        make_report(batch, results.table, products, notes)
