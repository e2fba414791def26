"""Takes an open batch to its end: the results, then fits, charts and the report."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from orchestrator.batch.batch import Batch
from orchestrator.batch.solver_files import AUTO_LIMIT
from orchestrator.batch.status import Snapshot
from orchestrator.models.computation import Computation, SolverChoice
from orchestrator.models.interface import Plan
from orchestrator.pipeline.adaptive import AdaptiveSampler
from orchestrator.pipeline.earlier import set_aside
from orchestrator.pipeline.find import find_values
from orchestrator.pipeline.product_files import OUT_OF_DATE, Products, not_written
from orchestrator.pipeline.products import make_products
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study


@dataclass
class Run:
    """A study that was run. `computation` can read the store only inside `open_run`."""

    study: Study
    out: Path
    results: pd.DataFrame
    doubts: list[str]  # about the units of finished cases
    row_notes: dict[int, list[str]]  # of finished cases, by row
    snapshot: Snapshot
    products: Products
    notes: list[str]
    solver: SolverChoice
    computation: Computation
    unwritten: list[str]  # those of results.csv and status.json that another program held open


def complete(batch: Batch, plan: Plan, points: np.ndarray) -> Run:
    study, products = batch.study, Products(batch.out, batch.store)
    notes = set_aside(products, study.origin.path)
    # This comes before results.csv changes, because a run that is killed can add no warning.
    if earlier := products.earlier():
        products.mark_out_of_date(earlier)
    try:
        results = _compute(batch, plan, points, products, notes)
        make_products(batch, results, products, notes)
    except BaseException:
        if earlier:
            batch.display.say(f"{batch.out / OUT_OF_DATE} names the files that are from an earlier run.")
        raise
    products.remove_earlier()
    snapshot = batch.snapshot("finished")
    batch.write_status(snapshot)
    products.problems += [not_written(name, error) for name, error in batch.unwritten.items()]
    products.mark_out_of_date([*(batch.out / name for name in batch.unwritten), *products.earlier()])
    table, doubts, row_notes = results
    return Run(
        study,
        batch.out,
        table,
        doubts,
        row_notes,
        snapshot,
        products,
        notes,
        batch.solver,
        batch.computation,
        [*batch.unwritten],
    )


def _compute(
    batch: Batch, plan: Plan, points: np.ndarray, products: Products, notes: list[str]
) -> StudyResults:
    if batch.study.file.adaptive:
        sampler = AdaptiveSampler(batch, points)
        results = sampler.compute(plan)
        notes += sampler.notes
        products.problems += sampler.problems
    elif batch.study.file.find:
        results = find_values(batch, points)
        notes.append(batch.study.file.find.in_words())
    else:
        results = batch.compute(plan)
    if batch.files.full:
        notes.append(f"Only the first {AUTO_LIMIT / 1e6:.0f} MB of decks are kept; --keep decks keeps all.")
    notes += batch.computation.remarks()
    return results
